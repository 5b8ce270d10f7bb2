"""The routes that fish take through the sea, and the arrays as the model reads them."""

from copy import copy
from dataclasses import dataclass
from types import ModuleType
from typing import Any, Literal, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from salmondb.schemas.contracts.lcm_2024 import LCM_2024
from salmondb.schemas.findings import SalmonError

Floats = NDArray[np.float64]

PRIOR_YEARS = 5  # the random walks start after these
FEWEST_YEARS = PRIOR_YEARS + 3
UNSEEN_COHORTS = 3  # eggs laid in these last years reach the sea after the data end
HIGH_SURVIVAL = 0.9  # above this the logit goes on in a straight line, under a penalty

# Of each harvest rate h: Beta(1, 2), or flat in log h with closed fisheries left out.
PUBLISHED, LOG_FLAT = HARVEST_PRIORS = ("published", "log-flat")

# Arrays of the contract that do not enter the model's density, and why.
UNUSED = {
    "CV_M": "it is applied after sampling",
    "CV_dummy": "there is no dummy process noise",
    "CV_hw": "each homewater catch has its own SD",
    "cons_lim": "only catch options use it",
    **{a.name: "the labels say the same" for a in LCM_2024.arrays if a.structural},
}


@dataclass(frozen=True)
class Fishery:
    """A sea catch. With origin shares each unit has its own harvest rate, else all share one."""

    stem: str  # its arrays are log_<stem>_mu and log_<stem>_sd
    title: str
    takes: Literal["Labrador", "other NAC", "NAC", "NEC", "all"]
    has_origins: bool = False


GREENLAND = Fishery("C8_2_gld_tot", "West Greenland", "all", has_origins=True)
FAROES = (
    Fishery("C5_NEC_1_far", "Faroes, maturing 1SW", "NEC", has_origins=True),
    Fishery("C8_NEC_1_far", "Faroes, non-maturing 1SW", "NEC", has_origins=True),
    Fishery("C8_NEC_3_far", "Faroes, older fish", "NEC", has_origins=True),
)
NEWFOUNDLAND = (  # the fisheries that take the same three classes from all of North America
    Fishery("C5_NAC_1_lbnf", "North-east Newfoundland, maturing 1SW", "NAC"),
    Fishery("C8_NAC_1_lbnf", "Newfoundland and Labrador, non-maturing 1SW", "NAC"),
    Fishery("C8_NAC_3_lbnf", "North-east Newfoundland, 2SW", "NAC"),
)

# A route is what happens to fish in turn: a spell of natural mortality, or a fishery.
Route = tuple[str | Fishery, ...]
MATURING: Route = (
    "deltat5_1",
    NEWFOUNDLAND[0],
    Fishery("C5_NAC_2_lbnf_lab", "Labrador origin, maturing 1SW", "Labrador"),
    Fishery("C5_NAC_2_lbnf_oth", "Other NAC origins, maturing 1SW", "other NAC"),
    FAROES[0],
    "deltat5_2",
)
NON_MATURING: Route = (
    "deltat8_1",
    NEWFOUNDLAND[1],
    FAROES[1],
    "deltat8_2",
    GREENLAND,
)
OLDER: Route = (  # the same fish, in the next calendar year
    "deltat8_2_1",
    NEWFOUNDLAND[2],
    Fishery("C8_NAC_4_lbnf_lab", "Labrador origin, 2SW", "Labrador"),
    Fishery("C8_NAC_4_lbnf_oth", "Other NAC origins, 2SW", "other NAC"),
    FAROES[2],
    "deltat8_2_2",
)
FISHERIES = tuple(e for e in (*MATURING, *NON_MATURING, *OLDER) if isinstance(e, Fishery))

# The homewater catches, in the order that they are taken. {} is 6 for 1SW and 9 for older fish.
HOMEWATER = {"homewater_catch": "C{}", "extra_catch": "C{}_sup", "delayed_catch": "C{}_delSp"}


def log_sd(cv: Floats) -> Floats:
    """The SD of the log of a lognormal variable."""
    return np.sqrt(np.log1p(cv**2))


def survival_logit(log_survival: Any, maths: ModuleType) -> Any:
    """The logit, going on in a straight line above HIGH_SURVIVAL. `maths` is NumPy or PyTensor."""
    capped = maths.minimum(log_survival, np.log(HIGH_SURVIVAL))
    excess = (log_survival - capped) / (1 - HIGH_SURVIVAL)
    return capped - maths.log(1 - maths.exp(capped)) + excess


class Inputs:
    """The contract's arrays with one order of axes: age, then year, then stock unit."""

    def __init__(self, arrays: xr.Dataset, harvest_prior: str = PUBLISHED) -> None:
        self.log_flat = harvest_prior == LOG_FLAT
        self.units = [str(unit) for unit in arrays["SU"].values]
        self.years = [int(year) for year in arrays["year"].values]
        self.startup_years = arrays.sizes["startup_year"]
        self.smolt_ages = arrays.sizes["smolt_age"]
        self.nac = arrays.sizes["SU_NAC"]
        order = ("sea_age", "smolt_age", "startup_year", "year", "SU", ...)
        self._values = {
            name: np.asarray(array.variable.transpose(*order, missing_dims="ignore"), float)
            for name, array in arrays.items()
        }

    def __getitem__(self, name: str) -> Floats:
        """An array by name. A name with {} stacks its two sea ages."""
        if "{}" in name:
            return np.stack([self[name.format(stage)] for stage in (6, 9)])
        return self._values[name]

    def with_startup(self, name: str) -> Floats:
        """A freshwater array by spawning year, the start-up years first."""
        return np.concatenate([self[f"{name}_pr"], self[name]], axis=-2)

    def observed(self, stem: str) -> tuple[Floats, Floats]:
        return self[f"log_{stem}_mu"], self[f"log_{stem}_sd"]

    def with_mortality(self, by_draw: Floats) -> Self:
        """A copy in which each draw has its own natural mortality."""
        inputs = copy(self)
        inputs._values = self._values | {"E_M": by_draw[:, None]}
        return inputs

    def survival(self, spell: str) -> Floats:
        """By unit, or by [draw, unit] if each draw has its own mortality."""
        return np.exp(-self["E_M"] * self[spell])

    def survival_to(self, fishery: Fishery) -> Floats:
        """From 1 January of the PFA year, as the mean of the units that the fishery takes."""
        route = MATURING if fishery in MATURING else (*NON_MATURING, *OLDER)
        spells = [self.survival(e) for e in route[: route.index(fishery)] if isinstance(e, str)]
        return np.prod(spells, axis=0)[..., self.reach(fishery)].mean(axis=-1)

    def eggs_per_spawner(self) -> Floats:
        return self["eggs"] * self["prop_female"]

    def stocked(self) -> Floats:
        return np.array([0, 1])[:, None, None] * self["Stocking_2SW"]

    def smolt_age_weights(self) -> Floats:
        """The Dirichlet parameters of each spawning year's smolt ages."""
        return self["N_Sample_sm"] * self.with_startup("p_smolt") + 1

    def reach(self, fishery: Fishery) -> slice:
        """The stock units whose fish a fishery catches."""
        first, last = {
            "Labrador": (0, 1),
            "other NAC": (1, self.nac),
            "NAC": (0, self.nac),
            "NEC": (self.nac, len(self.units)),
            "all": (0, len(self.units)),
        }[fishery.takes]
        return slice(first, last)

    def origins(self, fishery: Fishery) -> Floats:
        """The observed origin shares of the units that a fishery takes."""
        if fishery != GREENLAND:
            return self[f"p_{fishery.stem}_mu"]
        europe, america = self["p_C8_2_NECNAC_gld_mu"].T[..., None]
        within = america * self["p_C8_2_NAC_gld_mu"], europe * self["p_C8_2_NEC_gld_mu"]
        return np.concatenate(within, axis=-1)

    def is_open(self, stem: str) -> NDArray[np.bool_]:
        """Where a catch counts. The arrays give a closed fishery one fish, as zero has no log."""
        log_catch = self[f"log_{stem}_mu"]
        return log_catch > 0 if self.log_flat else np.ones(log_catch.shape, bool)

    def fished(self, catch: str) -> NDArray[np.bool_]:
        """Where one of the homewater catches exists, by sea age, year and unit."""
        exists = self.is_open(HOMEWATER[catch])
        if catch == "extra_catch":
            exists = self[f"log_{HOMEWATER[catch]}_mu"] > 0
        elif catch == "delayed_catch":
            exists[:, 0] = False
            exists[:, 1:] &= self["theta{}_delSp"][:, :-1] > 0
        return exists

    def fitted_years(self, fishery: Fishery) -> slice:
        """The years whose catch falls on fish that the data follow from PFA to return."""
        if fishery in NON_MATURING:
            return slice(None, -1)
        return slice(1, None) if fishery in OLDER else slice(None)

    def open_years(self, fishery: Fishery) -> NDArray[np.intp]:
        """The positions of the fitted years in which a fishery's catch counts."""
        fitted = np.arange(len(self.years))[self.fitted_years(fishery)]
        return fitted[self.is_open(fishery.stem)[fitted]]


def checked(arrays: xr.Dataset, harvest_prior: str = PUBLISHED) -> Inputs:
    """The inputs, unless the model cannot be fitted to them."""
    needed = [array for array in LCM_2024.arrays if array.name not in UNUSED]
    if absent := [array.name for array in needed if array.name not in arrays]:
        raise SalmonError(
            f"The life cycle model needs {', '.join(absent)}.", code="model-array-missing"
        )
    inputs = Inputs(arrays, harvest_prior)
    if len(inputs.years) < FEWEST_YEARS:
        raise SalmonError(
            f"The life cycle model needs at least {FEWEST_YEARS} years, and was given "
            f"{len(inputs.years)}: its random walks start after the first {PRIOR_YEARS}.",
            code="too-few-years",
        )
    if inputs.units != [*arrays["SU_NAC"].values, *arrays["SU_NEC"].values] or (
        inputs.units[0] != "LB" or not 1 < inputs.nac < len(inputs.units) - 1
    ):
        raise SalmonError(
            "The stock units must be Labrador, at least one more in NAC, "
            "then at least two in NEAC.",
            code="model-units-unsupported",
        )
    for array in needed:
        name, values = array.name, arrays[array.name]
        _require(abs(values) < np.inf, name, "has no value")
        if array.positive or name.startswith(("p_C", "E_theta1")):
            _require(values > 0, name, "must be above zero")
        if array.minimum is not None:
            _require(values >= array.minimum, name, f"must be at least {array.minimum:g}")
        if array.maximum is not None:
            _require(values <= array.maximum, name, f"must be at most {array.maximum:g}")
    laid = (arrays["eggs"] * arrays["prop_female"]).sum("sea_age")
    _require(laid > 0, "eggs x prop_female", "must be above zero for one sea age")
    for catch, stem in HOMEWATER.items():
        for stage, fished in zip((6, 9), inputs.fished(catch), strict=True):
            sd = arrays[f"log_{stem.format(stage)}_sd"].transpose("year", "SU")
            _require((sd > 0) | ~fished, str(sd.name), "must be above zero")
    _require(arrays["max_log_N9"] > arrays["min_log_N9"], "max_log_N9", "must exceed min_log_N9")
    omega = inputs["omega"]
    if not np.allclose(omega, omega.T) or np.linalg.eigvalsh(omega).min() <= 0:
        raise SalmonError(
            "omega must be symmetric and positive definite, as the identity is.",
            code="model-input-invalid",
        )
    return inputs


def _require(holds: xr.DataArray, name: str, fault: str) -> None:
    if not holds.all():
        first = holds[tuple(np.argwhere(~holds.values)[0])]
        where = ", ".join(str(first[axis].item()) for axis in holds.dims)
        count = int((~holds).sum())
        raise SalmonError(
            f"{name}{f' ({where})' if where else ''} {fault}"
            f"{f'; {count - 1} more of its cells are at fault' if count > 1 else ''}. "
            "Correct it, or fit other years.",
            code="model-input-invalid",
        )
