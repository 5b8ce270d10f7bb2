"""The arrays of the life cycle model, as the working group's 2024 application exports them."""

from typing import Any

from salmondb.schemas.contracts import stocks_2024 as stocks
from salmondb.schemas.contracts.base import Array, Contract, Dimension

_SHARE: dict[str, Any] = {"unit": "proportion", "minimum": 0, "maximum": 1}
_CV: dict[str, Any] = {"minimum": 0, "maximum": 10}
_LOG_FISH: dict[str, Any] = {"unit": "log fish", "minimum": -20, "maximum": 20}
_MONTHS: dict[str, Any] = {"unit": "months", "minimum": 0, "maximum": 24}
_COUNT: dict[str, Any] = {"minimum": 0, "positive": True}


def _array(name: str, meaning: str, dimensions: str = "", **rest: Any) -> Array:
    rest.setdefault("list", "Const")
    return Array(name=name, meaning=meaning, dimensions=tuple(dimensions.split()), **rest)


def _logs(stem: str, meaning: str, dimensions: str = "year SU", **rest: Any) -> list[Array]:
    mean = {**_LOG_FISH, **rest, "list": "Data"}
    sd = {**_LOG_FISH, **rest, "minimum": 0}
    return [
        _array(f"log_{stem}_mu", f"Mean of the log of {meaning}", dimensions, **mean),
        _array(f"log_{stem}_sd", f"SD of the log of {meaning}", dimensions, **sd),
    ]


def _sea(stem: str, meaning: str, fishery: str) -> list[Array]:
    return _logs(stem, meaning, "year", area=fishery)


def _origin(stem: str, meaning: str, among: str) -> Array:
    rest = {**_SHARE, "list": "Data", "sums_to_one_over": "area"}
    return _array(f"p_{stem}_mu", f"Origin shares {meaning}", f"year {among}", **rest)


# fmt: off
LCM_2024 = Contract(
    name="lcm_2024",
    model="lcm",
    title="life cycle model",
    stock_units=stocks.UNIT_NAMES,
    options={"nac_older": ("large", "2SW")},
    floors={"sd": 0.05, "origin_share": 0.0001},
    dimensions=(
        Dimension(name="year", column="year"),
        Dimension(name="startup_year", column="year", years_before=8),
        Dimension(name="SU", column="area", fixed=stocks.UNITS),
        Dimension(name="SU_other", column="category", fixed=stocks.UNITS),
        Dimension(name="SU_NAC", column="area", fixed=stocks.NAC_UNITS),
        Dimension(name="SU_NEC", column="area", fixed=stocks.NEAC_UNITS),
        Dimension(name="complex", column="area", fixed=("NEC", "NAC")),
        Dimension(name="country", column="area", fixed=stocks.MANAGEMENT_UNITS),
        Dimension(name="sea_age", column="age", fixed=("1SW", "2SW")),
        Dimension(name="smolt_age", column="age", fixed=("1FW", "2FW", "3FW", "4FW", "5FW", "6FW")),
    ),
    arrays=(
        *_logs("N6", "1SW returns"),
        *_logs("N9", "older returns"),
        *_logs("C6", "the 1SW homewater catch"),
        *_logs("C9", "the older homewater catch"),
        *_logs("C6_delSp", "the catch of 1SW delayed spawners"),
        *_logs("C9_delSp", "the catch of older delayed spawners"),
        *_logs("C6_sup", "the supplementary 1SW homewater catch"),
        *_logs("C9_sup", "the supplementary older homewater catch"),
        *_sea("C5_NAC_1_lbnf", "the maturing 1SW catch off north-east Newfoundland", "NFLB"),
        *_sea("C5_NAC_2_lbnf_lab", "the maturing 1SW catch of Labrador origin", "NFLB"),
        *_sea("C5_NAC_2_lbnf_oth", "the maturing 1SW catch of other NAC origins", "NFLB"),
        *_sea("C8_NAC_1_lbnf", "the non-maturing 1SW catch off Newfoundland and Labrador", "NFLB"),
        *_sea("C8_NAC_3_lbnf", "the 2SW catch off north-east Newfoundland", "NFLB"),
        *_sea("C8_NAC_4_lbnf_lab", "the 2SW catch of Labrador origin", "NFLB"),
        *_sea("C8_NAC_4_lbnf_oth", "the 2SW catch of other NAC origins", "NFLB"),
        *_sea("C5_NEC_1_far", "the maturing 1SW catch at the Faroes", "FAR"),
        *_sea("C8_NEC_1_far", "the non-maturing 1SW catch at the Faroes", "FAR"),
        *_sea("C8_NEC_3_far", "the older catch at the Faroes", "FAR"),
        *_sea("C8_2_gld_tot", "the 1SW catch at West Greenland", "GLD"),
        _origin("C5_NEC_1_far", "of the maturing 1SW catch at the Faroes", "SU_NEC"),
        _origin("C8_NEC_1_far", "of the non-maturing 1SW catch at the Faroes", "SU_NEC"),
        _origin("C8_NEC_3_far", "of the older catch at the Faroes", "SU_NEC"),
        _origin("C8_2_NECNAC_gld", "at West Greenland by continent, Europe first", "complex"),
        _origin("C8_2_NEC_gld", "of the European catch at West Greenland", "SU_NEC"),
        _origin("C8_2_NAC_gld", "of the North American catch at West Greenland", "SU_NAC"),
        _array("N_Sample", "Dirichlet sample size of the origin shares", "year", **_COUNT),
        _array("Stocking_2SW", "Stocked 2SW spawners", "year SU", unit="fish", minimum=0),
        _array("theta6_delSp", "Share of 1SW fish that delay spawning", "year SU", **_SHARE),
        _array("theta9_delSp", "Share of older fish that delay spawning", "year SU", **_SHARE),
        _array("theta6_surv", "Survival of 1SW fish after their return", "year SU", **_SHARE),
        _array("theta9_surv", "Survival of older fish after their return", "year SU", **_SHARE),
        _array("eggs", "Eggs per female", "sea_age SU year", unit="eggs", minimum=0, maximum=5e4),
        _array("prop_female", "Share of females", "sea_age SU year", **_SHARE),
        _array("p_smolt", "Smolt-age shares, by spawning year", "year smolt_age SU",
               sums_to_one_over="age", **_SHARE),
        _array("p_smolt_pr", "Smolt-age shares in the start-up years", "startup_year smolt_age SU",
               sums_to_one_over="age", **_SHARE),
        _array("N_Sample_sm", "Dirichlet sample size of the smolt-age shares", **_COUNT),
        _array("E_theta1", "Mean egg-to-smolt survival", "year SU", **_SHARE),
        _array("E_theta1_pr", "Mean egg-to-smolt survival in the start-up years",
               "startup_year SU", **_SHARE),
        _array("CV_theta1", "CV of egg-to-smolt survival", "SU", **_CV),
        _array("mu_N1_pr", "Prior mean of log eggs in the start-up years", "SU",
               unit="log eggs", minimum=0, maximum=30,
               hint_if_missing="A submitted one holds only for the first year submitted."),
        _array("CV_N1_pr", "CV of the prior on start-up eggs", **_CV),
        _array("min_log_N9", "Lower bound of log older returns in the first year", "SU",
               **_LOG_FISH),
        _array("max_log_N9", "Upper bound of log older returns in the first year", "SU",
               **_LOG_FISH),
        _array("deltat5_1", "From PFA to the first fishery, maturing fish", "SU", **_MONTHS),
        _array("deltat5_2", "From the fishery to return, maturing fish", "SU", **_MONTHS),
        _array("deltat8_1", "From PFA to the first fishery, non-maturing fish", "SU", **_MONTHS),
        _array("deltat8_2", "From the first fishery to Greenland", "SU", **_MONTHS),
        _array("deltat8_2_1", "From Greenland to the 2SW fishery", "SU", **_MONTHS),
        _array("deltat8_2_2", "From the 2SW fishery to return", "SU", **_MONTHS),
        _array("E_M", "Natural mortality", unit="per month", minimum=0, maximum=0.2),
        _array("CV_M", "CV of natural mortality", **_CV),
        _array("CV_dummy", "CV of the dummy process noise", **_CV),
        _array("CV_hw", "CV of the homewater catch", **_CV),
        _array("omega", "Wishart scale matrix of the random walks", "SU SU_other"),
        _array("cons_lim", "Conservation limit", "country",
               unit="eggs", minimum=0, list=None, optional=True),
        _array("N", "Number of stock units", structural=True, **_COUNT),
        _array("N_NAC", "Number of NAC units", structural=True, **_COUNT),
        _array("N_NEC", "Number of NEAC units", structural=True, **_COUNT),
        _array("nSm", "Number of smolt ages", structural=True, **_COUNT),
        _array("date_begin", "First year, less 1970", structural=True),
        _array("date_end", "Last year, less 1970", structural=True),
        _array("date_end_hindcast", "Last year fitted, less 1970", structural=True),
    ),
)
# fmt: on
