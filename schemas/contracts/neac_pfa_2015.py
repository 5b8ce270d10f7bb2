"""The arrays of the European PFA model (Stock Annex 3.3.2). The annex names none; these are ours.

Each series comes for a complex (`south_returns_1sw_mean`) and for its countries
(`south_country_returns_1sw_mean`). The complexes start in different years, so they share no array.
"""

from collections.abc import Iterator

from salmondb.schemas.contracts import stocks_2024 as stocks
from salmondb.schemas.contracts.base import Array, Contract, Dimension

SIDES = {"south": "NEC_S", "north": "NEC_N"}
_TITLES = {"south": "Southern NEAC", "north": "Northern NEAC"}
_COUNTRIES = {"south": stocks.SOUTHERN_COUNTRIES, "north": stocks.NORTHERN_COUNTRIES}
_EARLIEST = {"south": 1978, "north": 1991}
_SERIES = {
    "lagged_eggs": ("lagged eggs", "thousand eggs", "pfa_year"),
    "returns_1sw": ("1SW returns", "fish", "year"),
    "returns_msw": ("MSW returns (PFA year + 1)", "fish", "year"),
    "faroes_maturing": ("the maturing 1SW catch at the Faroes", "fish", "year"),
    "faroes_non_maturing": ("the non-maturing 1SW catch at the Faroes", "fish", "year"),
    "faroes_msw": ("the MSW catch at the Faroes (PFA year + 1)", "fish", "year"),
    "greenland": ("the 1SW catch at West Greenland", "fish", "year"),
}


def _dimensions(side: str) -> Iterator[Dimension]:
    yield Dimension(name=f"{side}_year", column="year", earliest=_EARLIEST[side])
    yield Dimension(name=f"{side}_pfa_year", column="year", earliest=_EARLIEST[side], years_after=4)
    yield Dimension(name=f"{side}_country", column="area", fixed=_COUNTRIES[side])


def _months(name: str, event: str, dimensions: tuple[str, ...] = ()) -> Array:
    meaning = f"From 1 January of the PFA year to {event}"
    return Array(name=name, meaning=meaning, unit="months", dimensions=dimensions)


def _arrays(side: str) -> Iterator[Array]:
    whole = _TITLES[side]
    for prefix, by, label in (
        (side, (), whole),
        (f"{side}_country", (f"{side}_country",), f"{whole} by country"),
    ):
        for series, (meaning, unit, years) in _SERIES.items():
            for statistic, word in (("mean", "Mean"), ("sd", "SD")):
                yield Array(
                    name=f"{prefix}_{series}_{statistic}",
                    meaning=f"{word} of {meaning}, {label}",
                    unit=unit,
                    dimensions=(f"{side}_{years}", *by),
                )
        for age in ("1SW", "MSW"):
            yield _months(f"{prefix}_months_to_return_{age.lower()}", f"{age} return, {label}", by)


NEAC_PFA_2015 = Contract(
    name="neac_pfa_2015",
    model="neac-pfa",
    title="European PFA model",
    stock_units={unit: stocks.UNIT_NAMES[unit] for unit in stocks.NEAC_UNITS},
    dimensions=tuple(dimension for side in SIDES for dimension in _dimensions(side)),
    arrays=(
        *(array for side in SIDES for array in _arrays(side)),
        _months("months_to_faroes_1sw", "the Faroes fishery on 1SW fish"),
        _months("months_to_greenland", "the West Greenland fishery"),
        _months("months_to_faroes_msw", "the Faroes fishery on MSW fish"),
    ),
)
