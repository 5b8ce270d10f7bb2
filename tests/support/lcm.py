"""The life cycle model as it was published: forwards, from rates to fish, one year at a time.

It shares no code with the model under test, and reads the arrays by their own names.
"""

import numpy as np
import xarray as xr
from pytensor.graph.traversal import toposort
from scipy import stats
from scipy.special import expit

UNITS = ("LB", "NF", "US", "FR", "RU_AK", "RU_KW")
POOLS = {"lab": slice(0, 1), "oth": slice(1, 3), "NAC": slice(0, 3), "NEC": slice(3, 6)}
POOLS["gld"] = slice(0, 6)


def evaluator(model, outputs):
    """A model's expressions as a function of its free values. Compiling would take far longer."""
    free = {rv.name: rv for rv in model.free_RVs}
    nodes = list(toposort(outputs, blockers=list(free.values())))

    def evaluate(point):
        known = {variable: point[name] for name, variable in free.items()}
        for node in nodes:
            results = [[None] for _ in node.outputs]
            node.op.perform(node, [known[v] if v.owner else v.data for v in node.inputs], results)
            known.update(zip(node.outputs, (result[0] for result in results), strict=True))
        return [known[output] for output in outputs]

    return evaluate


def points(model, count, sd=0.5, seed=3):
    rng = np.random.default_rng(seed)
    return [{v.name: rng.normal(0, sd, v.type.shape) for v in model.free_RVs} for _ in range(count)]


def scatter(model, settings, keep, progress=None):
    """In place of the sampler: draws close to a model's inputs, to test what follows sampling."""
    shape, evaluate = (settings.chains, settings.draws), evaluator(model, [model[n] for n in keep])
    near = points(model, np.prod(shape), sd=0.3, seed=settings.seed)
    draws = xr.Dataset({"diverging": (("chain", "draw"), np.zeros(shape, bool))})
    for name, values in zip(keep, zip(*map(evaluate, near), strict=True), strict=True):
        axes = [f"{name}_{axis}" for axis in range(np.ndim(values[0]))]
        draws[name] = ("chain", "draw", *axes), np.reshape(values, shape + np.shape(values[0]))
    return draws


class Published:
    """The fish that follow from a draw's survival, maturation, freshwater survival and catches.

    `rates` are the harvest rates that those catches amount to. With `log_flat` their prior is 1/h,
    and a catch of one fish or less is no fishery.
    """

    def __init__(self, arrays, draw, *, log_flat=False):
        self.log_flat = log_flat
        self.a = a = {name: array.values for name, array in arrays.items()}
        self.draw, self.rates, self.catches = draw, [], []
        self.years = years = arrays.sizes["year"]
        self.shares = draw["smolts_by_age"] / draw["smolts_by_age"].sum(axis=0)
        smolts = dict.fromkeys(range(-8, years + 8), 0)
        self.returns = np.zeros((2, years, 6))
        self.returns[1, 0] = draw["returns"][1, 0]

        def leave(row, cohort):
            for k in range(1, 7):
                smolts[row - 8 + 1 + k] += cohort * self.shares[k - 1, row]

        cohorts = draw["smolts_by_age"].sum(axis=0)
        for row, cohort in enumerate(cohorts):
            leave(row, cohort)
        for t in range(years):
            pfa = smolts[t - 1] * expit(draw["logit_survival"][t])
            maturing = pfa * expit(draw["logit_maturing"][t])
            fish = self.sea(maturing, t, "deltat5_1", "C5_NAC_1_lbnf", "C5_NAC_2_lbnf_lab")
            self.returns[0, t] = self.sea(fish, t, "C5_NAC_2_lbnf_oth", "C5_NEC_1_far", "deltat5_2")
            if t < years - 1:
                fish = self.sea(pfa - maturing, t, "deltat8_1", "C8_NAC_1_lbnf", "C8_NEC_1_far")
                fish = self.sea(fish, t, "deltat8_2", "C8_2_gld_tot", "deltat8_2_1")
                fish = self.sea(fish, t + 1, "C8_NAC_3_lbnf", "C8_NAC_4_lbnf_lab")
                fish = self.sea(fish, t + 1, "C8_NAC_4_lbnf_oth", "C8_NEC_3_far", "deltat8_2_2")
                self.returns[1, t + 1] = fish
        self.spawners = np.array([self.spawn(0, 6), self.spawn(1, 9)])
        eggs = (self.spawners * (a["eggs"] * a["prop_female"]).transpose(0, 2, 1)).sum(axis=0)
        expected = [np.exp(a["mu_N1_pr"]) * a["E_theta1_pr"], (eggs * a["E_theta1"])[:-3]]
        self.log_noise = np.log(cohorts / np.concatenate(expected))

    def sea(self, fish, t, *events):
        fish = fish.copy()
        for event in events:
            if event.startswith("deltat"):
                fish *= np.exp(-self.a["E_M"] * self.a[event])
                continue
            if self.log_flat and self.a[f"log_{event}_mu"][t] <= 0:
                continue
            pool = next(units for name, units in POOLS.items() if name in event.split("_"))
            catch = self.draw[event][t - event.startswith(("C8_NAC_3", "C8_NAC_4", "C8_NEC_3"))]
            rate = catch / (fish[pool].sum() if "lbnf" in event else fish[pool])
            self.rates.extend(rate)
            self.catches.append((event, t, catch))
            fish[pool] *= 1 - rate
        return fish

    def take(self, name, stem, fish, where):
        catch = np.zeros_like(fish)
        if self.log_flat:
            where = where & (self.a[f"log_{stem}_mu"] > 0)
        for cell in zip(*np.nonzero(where), strict=True):
            catch[cell] = self.draw[name][int(stem.startswith("C9"))][cell]
            self.rates.append(catch[cell] / fish[cell])
            self.catches.append((stem, cell, catch[cell]))
        return fish - catch

    def spawn(self, age, stage):
        a, returns = self.a, self.returns[age]
        left = self.take("homewater_catch", f"C{stage}", returns, returns > 0)
        left = self.take("extra_catch", f"C{stage}_sup", left, a[f"log_C{stage}_sup_mu"] > 0)
        delay = a[f"theta{stage}_delSp"]
        late = np.vstack([np.zeros(6), (delay * left)[:-1]])
        spawners = (1 - delay) * left + self.take(
            "delayed_catch", f"C{stage}_delSp", late, late > 0
        )
        spawners[0] = left[0]
        return a[f"theta{stage}_surv"] * spawners + age * a["Stocking_2SW"]

    def parameters(self):
        """Those with published priors, outside fresh water."""
        logits = [self.draw[name].ravel() for name in ("logit_survival", "logit_maturing")]
        return np.concatenate([*logits, np.log(self.returns[1, 0]), self.rates])

    def log_prior(self):
        a, survival, maturing = self.a, self.draw["logit_survival"], self.draw["logit_maturing"]
        s = (a["max_log_N9"] - a["min_log_N9"]) / 2
        variance = np.log(1 + a["CV_theta1"] ** 2) + np.zeros_like(self.log_noise)
        variance[:8] += np.log(1 + a["CV_N1_pr"] ** 2)
        weights = a["N_Sample_sm"] * np.concatenate([a["p_smolt_pr"], a["p_smolt"][:-3]]) + 1
        parts = [
            -np.log(self.rates) if self.log_flat else stats.beta(1, 2).logpdf(self.rates),
            stats.norm(a["min_log_N9"] + s - s**2 / 2, s).logpdf(np.log(self.returns[1, 0])),
            stats.norm(0, np.sqrt(2)).logpdf(survival[0]),
            stats.norm.logpdf([survival[1:6], maturing[:5]]),
            stats.norm(-variance / 2, np.sqrt(variance)).logpdf(self.log_noise),
            [
                stats.dirichlet.logpdf(self.shares[:, row, unit], weights[row, :, unit])
                for row, unit in np.ndindex(self.log_noise.shape)
            ],
        ]
        for walk in survival[5:], maturing[4:]:
            # Under a Wishart prior, each step is Student's t given those before it.
            scale = a["omega"]
            for seen, step in enumerate(np.diff(walk, axis=0)):
                parts.append(
                    stats.multivariate_t(shape=scale / (seen + 1), df=seen + 1).logpdf(step)
                )
                scale = scale + np.outer(step, step)
        return sum(map(np.sum, parts))

    def log_likelihood(self):
        a = self.a

        def count(stem, cell, fish):
            mu, sd = a[f"log_{stem}_mu"][cell], a[f"log_{stem}_sd"][cell]
            return stats.norm.logpdf(mu, np.log(fish), sd).sum()

        def origins(stem, t, fish):
            return stats.dirichlet.logpdf(
                a[f"p_{stem}_mu"][t], a["N_Sample"][t] * fish / fish.sum()
            )

        total = count("N6", ..., self.returns[0]) + count("N9", ..., self.returns[1])
        for stem, cell, catch in self.catches:
            total += count(stem, cell, catch.sum())
            if "far" in stem:
                total += origins(stem, cell, catch)
            elif "gld" in stem:
                total += origins(
                    "C8_2_NECNAC_gld", cell, np.array([catch[3:].sum(), catch[:3].sum()])
                )
                total += origins("C8_2_NAC_gld", cell, catch[:3])
                total += origins("C8_2_NEC_gld", cell, catch[3:])
        return total
