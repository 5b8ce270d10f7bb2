"""The arrays of the North American PFA model, named as in Chaput & Prévost (2023)."""

from salmondb.schemas.contracts.base import Array, Contract, Dimension
from salmondb.schemas.contracts.stocks_2024 import NAC_UNITS, UNIT_NAMES


def _array(name: str, meaning: str, unit: str, dimensions: str = "year") -> Array:
    return Array(name=name, meaning=meaning, unit=unit, dimensions=tuple(dimensions.split()))


NAC_PFA_2021 = Contract(
    name="nac_pfa_2021",
    model="nac-pfa",
    title="North American PFA model",
    stock_units={unit: UNIT_NAMES[unit] for unit in NAC_UNITS},
    floors={"exact_series_cv": 0.01},
    dimensions=(
        Dimension(name="year", column="year"),
        Dimension(name="pfa_year", column="year", years_after=3),
        Dimension(name="region", column="area", fixed=NAC_UNITS),
    ),
    arrays=(
        _array("LS.m", "Mean lagged 2SW spawners, by PFA year", "fish", "pfa_year region"),
        _array("tau.LS", "Precision of lagged 2SW spawners", "1/fish²", "pfa_year region"),
        _array(
            "NR2.m", "Mean 2SW returns, by year of return (PFA year + 1)", "fish", "year region"
        ),
        _array("tau.NR2", "Precision of 2SW returns", "1/fish²", "year region"),
        _array("WGHarv", "Reported harvest at West Greenland", "t"),
        _array("WGUnHarv", "Unreported harvest at West Greenland", "t"),
        _array("WGMeanWt", "Mean weight at West Greenland", "kg"),
        _array("WGGenetic", "1 where origin comes from genetics, 0 where from scales", "number"),
        _array("WGSampleNAC", "North American fish sampled; 0 where scales are used", "fish"),
        _array("WGSampleNEAC", "European fish sampled; 0 where scales are used", "fish"),
        _array(
            "WGPropNACMin", "Least North American share; 0 where genetics is used", "proportion"
        ),
        _array("WGPropNACMax", "Most North American share; 0 where genetics is used", "proportion"),
        _array("p1SWNAC", "Share of North American fish that are 1SW", "proportion"),
        _array("SPMC2", "Large salmon caught at St Pierre & Miquelon", "fish"),
        _array("LB_Com_Lg", "Labrador's commercial catch, large", "fish"),
        _array("LB_Com_Sm", "Labrador's commercial catch, small", "fish"),
        _array("NF3to7Com_Lg", "Commercial catch in SFA 3-7, large", "fish"),
        _array("NF3to7Com_Sm", "Commercial catch in SFA 3-7, small", "fish"),
        _array("NF8to14A_Lg", "Commercial catch in SFA 8-14A, large", "fish"),
        _array("NLg_LBFSC", "Labrador's subsistence catch, large", "fish"),
        _array("Nsm_LBFSC", "Labrador's subsistence catch, small", "fish"),
    ),
)
