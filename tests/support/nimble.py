"""Running an exported folder in real NIMBLE, and setting its density against the Python model's."""

import os
import subprocess

import numpy as np
from scipy import special, stats

from salmondb.model.lcm.density import life_cycle_model
from salmondb.model.lcm.dynamics import travel
from salmondb.model.lcm.nimble.start import node_of
from salmondb.model.lcm.structure import FISHERIES, HOMEWATER, MATURING, NON_MATURING, OLDER, Inputs
from salmondb.warehouse.export import rds
from support import absent
from support.lcm import evaluator, points

# R calls .Last as it quits, so one slow build serves run.R itself and every further point.
AFTER_RUN = """
.Last <- function() {
  dump <- function(values, name) writeBin(as.double(values), name)
  for (file in list.files(pattern = "^point.*rds$")) {
    point <- readRDS(file)
    for (name in names(point)) model[[name]] <- unname(drop(point[[name]]))
    dump(model$calculate(), paste0(file, ".logp"))
    for (name in c("N6", "N9", "spawners6", "spawners9", "logit_survival")) {
      dump(t(model[[name]]), paste0(file, ".", name))
    }
  }
}
"""


def rscript():
    found = os.environ.get("SALMONDB_CONDA_R")
    return found or absent("SALMONDB_CONDA_R does not name an Rscript that has the nimble package")


def run(folder, elsewhere, nodes):
    """What `Rscript run.R 0` prints, and the model's values at each further set of `nodes`."""
    for number, values in enumerate(nodes):
        arrays = {
            name: rds.array(array, {str(axis): range(n) for axis, n in enumerate(array.shape)})
            for name, array in values.items()
        }
        (elsewhere / f"point{number}.rds").write_bytes(rds.rds(arrays))
    (elsewhere / "profile.R").write_text(AFTER_RUN, encoding="utf-8")
    done = subprocess.run(
        [rscript(), folder / "run.R", "0"],
        cwd=elsewhere,
        env=os.environ | {"R_PROFILE_USER": "profile.R"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done, [
        {path.suffix[1:]: np.fromfile(path) for path in elsewhere.glob(f"point{number}.rds.*")}
        for number in range(len(nodes))
    ]


class Point:
    """A random point of the Python model, and the same point as the nodes of model.R.

    `logp` is the Python model's density, moved to those nodes. NIMBLE's log-probability must differ
    from it by the same constant at every point.
    """

    @classmethod
    def several(cls, arrays, count):
        model, inputs = life_cycle_model(arrays), Inputs(arrays)
        named = [*model.deterministics, *model.potentials]
        evaluate, rng = evaluator(model, named), np.random.default_rng(5)
        found = []
        for free in points(model, count):
            for catch in HOMEWATER:  # a free value where there is no catch is no part of the model
                fished = inputs.fished(catch)
                if fished.any():
                    free[f"{catch}_z"] *= fished[..., fished.any(axis=(0, 1))]
            draw = dict(zip((term.name for term in named), evaluate(free), strict=True))
            logp = sum(draw[term.name] for term in model.potentials)
            normal = [rv.name for rv in model.free_RVs if rv.owner.op.name == "normal"]
            logp += sum(stats.norm.logpdf(free[name]).sum() for name in normal)
            found.append(cls(inputs, free, draw, logp, rng))
        return found

    def __init__(self, inputs, free, draw, logp, rng):
        self.inputs, self.draw, self.logp = inputs, draw, logp
        self.nodes = {
            "log_pfa": np.log(draw["pfa"]),
            "logit_maturing": draw["logit_maturing"],
            "log_first_N9": np.log(draw["returns"][1, 0]),
            "cohort_z": free["cohort_z"],
        }
        self.sea()
        self.rivers()
        self.smolt_ages(free["smolt_ages_z"])
        self.precision("survival_precision", draw["logit_survival"][5:], rng)
        self.precision("maturing_precision", draw["logit_maturing"][4:], rng)

    def sea(self):
        """Python's free values are the fish after a fishery, and NIMBLE's are those before it."""

        def harvest(fishery, fish):
            catch = self.draw[fishery.stem]
            rate = catch / (fish if fishery.has_origins else fish.sum(axis=1, keepdims=True))
            self.logp -= np.log(1 - rate).sum()
            return rate * fish

        pfa, maturing = self.draw["pfa"], special.expit(self.draw["logit_maturing"])
        travel(self.inputs, MATURING, pfa * maturing, harvest, {})
        travel(self.inputs, NON_MATURING + OLDER, (pfa * (1 - maturing))[:-1], harvest, {})
        for fishery in FISHERIES:
            catch = np.zeros((len(pfa), self.draw[fishery.stem].shape[1]))
            catch[self.inputs.fitted_years(fishery)] = np.log(self.draw[fishery.stem])
            self.nodes[node_of(fishery)] = catch
        self.logp -= self.draw["faroes_level"] + self.draw["greenland_level"]  # Python's alone

    def rivers(self):
        """Python bends a free log catch, with a slope of 1 - h^10, to keep its rate h below one."""
        returns = self.draw["returns"]
        left = returns - self.draw["homewater_catch"]
        waited = np.roll(self.inputs["theta{}_delSp"] * (left - self.draw["extra_catch"]), 1, 1)
        for (catch, stem), fish in zip(HOMEWATER.items(), (returns, left, waited), strict=True):
            fished, caught = self.inputs.fished(catch), self.draw[catch]
            self.logp -= np.log(1 - (caught[fished] / fish[fished]) ** 10).sum()
            for age, stage in enumerate((6, 9)):
                listed = caught[age] if stem == "C{}" else caught[age].T[fished[age].T]
                if listed.size:
                    self.nodes[f"log_{stem.format(stage)}"] = np.log(listed)

    def smolt_ages(self, z):
        """Python has log gamma variables, which are Dirichlet shares times an independent total."""
        weights = self.inputs.smolt_age_weights()[:, :-3]
        gamma = np.exp(special.digamma(weights) + np.sqrt(special.polygamma(1, weights)) * z)
        total = gamma.sum(axis=0)
        self.nodes["smolt_ages"] = (gamma / total).swapaxes(0, 1)
        self.logp -= np.log(gamma / total).sum() + (weights.sum(0) * np.log(total) - total).sum()

    def precision(self, name, walk, rng):
        """Python integrates a walk's precision out. Given the walk, it is Wishart."""
        steps, omega = np.diff(walk, axis=0), self.inputs["omega"]
        wishart = stats.wishart(len(omega) + len(steps), np.linalg.inv(omega + steps.T @ steps))
        self.nodes[name] = wishart.rvs(random_state=rng)
        self.logp += wishart.logpdf(self.nodes[name])
