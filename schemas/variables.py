"""Every input variable: its meaning, unit, range and dimensions."""

from typing import Any, Literal, Self

from pydantic import model_validator

from salmondb.schemas.areas import (
    AREAS,
    COMPLEXES,
    MANAGEMENT_UNITS,
    NAC_UNITS,
    NEAC_COUNTRIES,
    NEAC_UNITS,
    STOCK_UNITS,
    SUB_AREAS,
    children,
    units_of,
)
from salmondb.schemas.declaration import Declaration

SEA_AGES = ("1SW", "MSW")
SIZES = ("small", "large")
BOUNDS = ("min", "max")
SMOLT_AGES = tuple(f"{age}FW" for age in range(1, 7))
CONTINENTS = ("NAC", "NEC")
RIVER_CATEGORIES = tuple(f"C{number}" for number in range(1, 7))
NORTH_EAST_GEARS = ("total", "drift_nets", "tj_nets")
# What drives a NEAC unit's returns. While one of these is filled, its returns are widened.
FILLED_CATCHES = ("declared_catch", "declared_net_catch", "declared_rod_catch", "declared_returns")
# What a fill stores to widen those returns. All are withdrawn when a report replaces the fill.
FILL_VARIANCES = ("fill_error_variance", "fill_model_variance", "fill_split_weight", "fill_method")
FILL_METHODS = {"mean": 1, "recency": 2, "dirichlet": 3}  # as stored in fill_method
EARLIEST_YEAR, LATEST_YEAR = 1950, 2100

# Monthly natural mortality where none is loaded, and its uncertainty (Stock Annex 3.2.1, 3.2.3).
DEFAULT_MORTALITY = {"natural_mortality": 0.03, "natural_mortality_uncertainty": 0.01}
# Where M is normal, its uncertainty is the half-width of a 95% interval (Stock Annex 3.3.1).
MORTALITY_SDS_PER_UNCERTAINTY = 2
# The areas that may hold a continent's M, the first choice first. FAR is the Faroes form's.
MORTALITY_AREAS = {"NEC": ("NEC", "FAR"), "NAC": ("NAC",)}
GREENLAND_UNIT_SHARES = {"NEC": "greenland_nec_unit_share", "NAC": "greenland_nac_unit_share"}
# Inputs that any year may lack, because a default or another input then applies.
OPTIONAL_INPUTS = (*DEFAULT_MORTALITY, *GREENLAND_UNIT_SHARES.values(), "faroes_nac_share")

Labels = tuple[str | None, ...]  # None allows an observation without that label


class Variable(Declaration):
    name: str
    meaning: str
    unit: str
    minimum: float | None = 0
    maximum: float | None = None
    positive: bool = False  # zero itself is impossible
    areas: tuple[str, ...]
    ages: Labels = (None,)
    bounds: Labels = (None,)
    categories: Labels | None = (None,)  # None allows any text
    # "either": a value without a year holds in every year that has none of its own.
    time: Literal["yearly", "timeless", "either"] = "yearly"
    sums_to_one_over: Literal["area", "age"] | None = None
    uncertainty_of: str | None = None  # the rate whose half-width this is
    reconstruction: bool = True  # whether the run reconstruction reads it

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if unknown := set(self.areas) - set(AREAS):
            raise ValueError(f"unknown areas {sorted(unknown)}")
        if None not in (self.minimum, self.maximum) and self.minimum > self.maximum:  # type: ignore[operator]
            raise ValueError("the minimum is above the maximum")
        return self


def _maker(unit: str, **defaults: Any) -> Any:
    def make(name: str, meaning: str, areas: tuple[str, ...] | str, **rest: Any) -> Variable:
        areas = (areas,) if isinstance(areas, str) else tuple(dict.fromkeys(areas))
        return Variable(name=name, meaning=meaning, unit=unit, areas=areas, **defaults | rest)

    return make


_fish = _maker("fish", maximum=1e7)
_share = _maker("proportion", maximum=1)
_tonnes = _maker("t", maximum=1e4)
_kg = _maker("kg", maximum=30, positive=True)
_months = _maker("months", maximum=24, time="timeless")
_year = _maker("year", minimum=EARLIEST_YEAR, maximum=LATEST_YEAR, bounds=BOUNDS, time="timeless")
_number = _maker("number")
_per_month = _maker("per month", maximum=0.2, time="either")
_SETTING = {"time": "timeless", "reconstruction": False}
_BY_SEASON = {"time": "either", "reconstruction": False}
_EUROPE = (*NEAC_UNITS, *NEAC_COUNTRIES)
_STOCKS = (*STOCK_UNITS, *MANAGEMENT_UNITS, *COMPLEXES)

# fmt: off
_NEAC = (
    _fish("declared_catch", "Declared catch; age 'all' where the form gives one total",
          (*NEAC_UNITS, "FAR", "SPM"), ages=(*SEA_AGES, *SIZES, "all")),
    _share("unreported_rate", "Share of the total catch that is not declared",
           (*NEAC_UNITS, "FAR"), ages=SEA_AGES),
    _share("unreported_rate_uncertainty", "Half-width of the unreported rate's uniform range",
           (*NEAC_UNITS, "FAR"), ages=SEA_AGES, uncertainty_of="unreported_rate"),
    _share("exploitation_rate", "Share of the returns that is caught",
           NEAC_UNITS, ages=SEA_AGES, positive=True),
    _share("exploitation_rate_uncertainty", "Half-width of the exploitation rate's uniform range",
           NEAC_UNITS, ages=SEA_AGES, uncertainty_of="exploitation_rate"),
    _fish("declared_net_catch", "Declared net catch; in Ireland, a part of the declared catch",
          ("IR", *units_of("NI")), ages=SEA_AGES),
    _fish("declared_rod_catch", "Declared rod catch", units_of("NI"), ages=SEA_AGES),
    _fish("released_catch", "Rod catch that was released", ("IR", "LB"), ages=(*SEA_AGES, *SIZES)),
    _fish("small_river_returns", "Salmon in small rivers", "IR", ages=SEA_AGES),
    _fish("closed_river_returns", "Salmon in rivers closed to fishing", "IR", ages=SEA_AGES),
    _fish("declared_returns", "Direct estimate of returns", "RU_RP", ages=SEA_AGES),
    _fish("delayed_spawner_catch", "Catch of fish that spawn in the year after they return",
          "RU_KW", ages=SEA_AGES),
    _share("one_sw_share", "Share of the declared catch that is 1SW", "EW"),
    _fish("north_east_catch", "Declared catch of the north-east coast fishery, by gear",
          "EW", categories=NORTH_EAST_GEARS),
    _share("north_east_one_sw_share", "Share of the north-east coast catch that is 1SW", "EW"),
    _share("north_east_unreported_rate", "Unreported rate of the north-east coast fishery", "EW"),
    _share("north_east_scottish_share", "Share of Scottish fish in the north-east coast catch",
           "EW", categories=NORTH_EAST_GEARS),
    _tonnes("national_catch_t", "A country's total catch, which scales a filled submission",
            NEAC_COUNTRIES, reconstruction=False),
    _number("fill_error_variance",
            "Cross-validated mean squared error of log returns in a filled year (r)",
            NEAC_UNITS, ages=SEA_AGES),
    _number("fill_model_variance",
            "Cross-validated mean variance of log returns in a filled year (gamma)",
            NEAC_UNITS, ages=SEA_AGES),
    _number("fill_split_weight", "Dirichlet weight of a filled catch within its country's",
            NEAC_UNITS, ages=SEA_AGES),
    _number("fill_method", "How a year was filled: 1 or absent mean, 2 recency, 3 dirichlet",
            NEAC_UNITS, minimum=1, maximum=len(FILL_METHODS)),
)

_NAC = (
    _fish("returns", "Returns to rivers: a range, or exact where there is no bound",
          (*NAC_UNITS, *SUB_AREAS), ages=(*SIZES, "2SW"), bounds=(*BOUNDS, None),
          categories=(None, *RIVER_CATEGORIES, "first_nations", "other")),
    _fish("spawners", "Spawners: a range, or exact where there is no bound",
          (*NAC_UNITS, *SUB_AREAS), ages=(*SIZES, "2SW"), bounds=(*BOUNDS, None),
          categories=(None, *RIVER_CATEGORIES)),
    _fish("commercial_catch", "Commercial catch",
          ("LB", "QC", *children("LB"), *children("NFLB")), ages=SIZES),
    _fish("subsistence_catch", "Food, social and ceremonial, or First Nations, catch",
          ("LB", "QC"), ages=SIZES),
    _fish("angling_catch", "Rod catch that was retained", ("LB", "QC"), ages=SIZES),
    _share("labrador_origin_share", "Share of the commercial catch that is of Labrador origin",
           children("LB"), ages=SIZES, bounds=BOUNDS),
    _share("commercial_exploitation_rate", "Exploitation rate of Labrador's commercial fishery",
           "LB", ages=SIZES, bounds=BOUNDS, positive=True),
    _share("two_sw_share", "Share of large salmon that are 2SW",
           ("LB", "QC"), bounds=BOUNDS, time="either"),
)

_SEA = (
    _tonnes("reported_harvest_t", "Reported harvest", ("GLD", "SPM")),
    _tonnes("unreported_harvest_t", "Estimated unreported harvest", "GLD"),
    _kg("mean_weight_kg", "Mean weight of a fish in the catch", "GLD"),
    _share("nac_share", "Share of North American fish in the catch, from scales",
           "GLD", bounds=BOUNDS),
    _fish("sampled_fish", "Fish assigned to each continent by genetics",
          "GLD", categories=CONTINENTS),
    _share("continent_one_sw_share", "Share of each continent's fish in the catch that is 1SW",
           "GLD", categories=CONTINENTS),
    _share("greenland_country_share", "A country's share of the European catch at Greenland",
           NEAC_COUNTRIES, ages=("MSW",), time="timeless", sums_to_one_over="area"),
    _share("greenland_nec_unit_share",
           "A unit's or country's share of a year's European catch at Greenland",
           _EUROPE, time="either", sums_to_one_over="area"),
    _share("greenland_nac_unit_share",
           "A region's share of a year's North American catch at Greenland",
           NAC_UNITS, time="either", sums_to_one_over="area"),
    _share("wild_share", "Share of wild fish in the catch", "FAR"),
    _per_month("natural_mortality",
               "Natural mortality M after the first sea winter; the Faroes form's is Europe's",
               ("FAR", *CONTINENTS)),
    _per_month("natural_mortality_uncertainty",
               "Half-width of M's range; where M is normal, twice its standard deviation",
               ("FAR", *CONTINENTS), uncertainty_of="natural_mortality"),
    _share("faroes_nac_share", "Share of North American fish in the wild catch; zero if absent",
           "FAR", ages=(None, *SEA_AGES), time="either"),
    _share("faroes_share", "A unit's or country's share of the European catch at the Faroes",
           _EUROPE, ages=SEA_AGES, time="timeless", sums_to_one_over="area"),
    _maker("proportion", maximum=0.5)(
        "faroes_share_se", "Standard error of a share of the European catch at the Faroes",
        _EUROPE, ages=SEA_AGES, time="timeless"),
    _share("faroes_genetic_share",
           "A genetic group's share of the European fish sampled at the Faroes",
           ("NEC_S", "NEC_N", *_EUROPE), ages=(None, *SEA_AGES), time="timeless",
           sums_to_one_over="area"),
    _fish("faroes_genetic_sample_size", "European fish behind the genetic groups' shares",
          "NEC", ages=(None, *SEA_AGES), time="timeless", positive=True),
    _share("faroes_southern_share", "Share of the wild Faroes catch from southern NEAC",
           "NEC", ages=SEA_AGES, time="timeless"),
    _year("origin_share_year", "Span of years whose returns split a catch among stock units",
          "NEC"),
    _kg("faroes_mean_weight_kg", "Mean weight of a fish, for catch options", "NEC", **_BY_SEASON),
    _share("faroes_one_sw_share", "Share of the landed catch that is 1SW, for catch options",
           "NEC", **_BY_SEASON),
    _share("faroes_discarded_share", "Share of the total catch under 60 cm, for catch options",
           "NEC", **_BY_SEASON),
    _share("faroes_farmed_share", "Share of farm escapees before correction, for catch options",
           "NEC", **_BY_SEASON),
)

_BIOLOGY = (
    _share("smolt_age_share", "Share of a spawning year's smolts that leave at each age",
           STOCK_UNITS, ages=SMOLT_AGES, time="either", sums_to_one_over="age"),
    _maker("eggs", maximum=50_000, positive=True)(
        "eggs_per_female", "Fecundity; in NAC, 1SW stands for small salmon and MSW for large",
        STOCK_UNITS, ages=SEA_AGES, time="either"),
    _share("female_share", "Share of females; in NAC, 1SW stands for small salmon, MSW for large",
           STOCK_UNITS, ages=SEA_AGES, time="either"),
    _share("delayed_spawner_share", "Share of survivors that spawn a year after returning",
           "RU_KW", time="either"),
    _months("return_months", "From 1 January to the median return; a country's serves its units",
            (*NEAC_UNITS, *NEAC_COUNTRIES), ages=SEA_AGES),
    _months("months_to_faroes", "From 1 January of the PFA year to the Faroes fishery",
            "NEC", ages=SEA_AGES),
    _months("months_to_greenland", "From 1 January of the PFA year to the Greenland fishery",
            "Atlantic"),
    _share("egg_to_smolt_survival", "Mean survival from egg to smolt",
           "Atlantic", positive=True, **_SETTING),
    _number("egg_to_smolt_survival_cv", "Between-year CV of egg-to-smolt survival",
            "Atlantic", maximum=5, **_SETTING),
    _number("origin_sample_size", "Dirichlet weight of the origin shares in sea catches",
            "Atlantic", positive=True, **_SETTING),
    _number("smolt_age_sample_size", "Dirichlet weight of the smolt-age shares",
            "Atlantic", positive=True, **_SETTING),
    _number("startup_eggs_cv", "CV of the prior on eggs laid before the first year",
            "Atlantic", maximum=5, positive=True, **_SETTING),
)

_MANAGEMENT = (
    _fish("conservation_limit", "Spawners needed, summed from river-specific limits",
          (*STOCK_UNITS, *MANAGEMENT_UNITS, "NEC_S", "NEC_N"), ages=(*SEA_AGES, "2SW"),
          **_SETTING),
    _fish("objective_returns", "Management objective: returns of at least this many fish",
          NAC_UNITS, ages=("2SW",), **_SETTING),
    _number("objective_multiple",
            "Management objective: returns of at least this multiple of the base years' mean",
            NAC_UNITS, ages=("2SW",), positive=True, **_SETTING),
    _year("objective_base_year", "Base years of a management objective",
          NAC_UNITS, ages=("2SW",), reconstruction=False),
    _number("indicator_value",
            "An indicator named by its category; for the Faroes, its age is the PFA it predicts",
            _STOCKS, ages=(None, "maturing", "non_maturing"), categories=None,
            reconstruction=False),
    _number("indicator_threshold", "Published decision threshold of an indicator",
            _STOCKS, categories=None, **_SETTING),
    _share("indicator_true_low", "Chance that a low indicator is right",
           _STOCKS, categories=None, **_SETTING),
    _share("indicator_true_high", "Chance that a high indicator is right",
           _STOCKS, categories=None, **_SETTING),
)
# fmt: on

INPUTS = {v.name: v for v in (*_NEAC, *_NAC, *_SEA, *_BIOLOGY, *_MANAGEMENT)}
