"""Every area: stock units in model order, their parts and groups, and the sea fisheries."""

from collections.abc import Iterable
from functools import cache
from typing import Literal

from salmondb.schemas.declaration import Declaration
from salmondb.schemas.findings import UsageError
from salmondb.schemas.names import fold, suggestion

Kind = Literal["stock_unit", "sub_area", "country", "complex", "region", "fishery"]


class Area(Declaration):
    code: str
    name: str
    kind: Kind
    parent: str | None = None
    complex: str | None = None
    aliases: tuple[str, ...] = ()
    annex_name: str | None = None  # as in Annual-data-<annex_name>.txt


def _unit(
    code: str, name: str, complex: str, annex: str | None, *aliases: str, country: str = ""
) -> Area:
    return Area(
        code=code,
        name=name,
        kind="stock_unit",
        parent=country or complex,
        complex=complex,
        aliases=aliases,
        annex_name=annex,
    )


def _area(kind: Kind, code: str, name: str, parent: str | None, *aliases: str) -> Area:
    complex = parent if parent in ("NEC_S", "NEC_N") else None
    return Area(code=code, name=name, kind=kind, parent=parent, complex=complex, aliases=aliases)


def _salmon_fishing_areas(unit: str, *numbers: object) -> list[Area]:
    return [
        Area(
            code=f"SFA{number}",
            name=f"Salmon Fishing Area {str(number).replace('_', '-')}",
            kind="sub_area",
            parent=unit,
            complex="NAC",
        )
        for number in numbers
    ]


# fmt: off
_DECLARED = (
    _unit("LB", "Labrador", "NAC", None, "LAB"),
    _unit("NF", "Newfoundland", "NAC", None, "NFLD"),
    _unit("QC", "Québec", "NAC", None),
    _unit("GF", "Gulf", "NAC", None, "Gulf of St Lawrence"),
    _unit("SF", "Scotia-Fundy", "NAC", None),
    _unit("US", "USA", "NAC", None, "United States"),
    _unit("FR", "France", "NEC_S", "FRANCE-ALL"),
    _unit("EW", "England & Wales", "NEC_S", "ENGLANDWALES-ALL",
          "UK (England & Wales)", "UK (E&W)", "England Wales"),
    _unit("IR", "Ireland", "NEC_S", "IRELAND-ALL"),
    _unit("NI_FO", "Northern Ireland, Foyle", "NEC_S", "NIRELAND-FOYLE",
          "UK (N. Ireland - Fo area)", "Foyle", country="NI"),
    _unit("NI_FB", "Northern Ireland, DCAL area", "NEC_S", "NIRELAND-DCAL",
          "UK (N. Ireland - FB area)", "DCAL", country="NI"),
    _unit("SC_WE", "Scotland, west", "NEC_S", "SCOTLAND-WEST", "UK (Scotland - west)",
          country="SC"),
    _unit("SC_EA", "Scotland, east", "NEC_S", "SCOTLAND-EAST", "UK (Scotland - east)",
          country="SC"),
    _unit("IC_SW", "Iceland, south and west", "NEC_S", "ICELAND-SW", country="IC"),
    _unit("IC_NE", "Iceland, north and east", "NEC_N", "ICELAND-NE", country="IC"),
    _unit("SW", "Sweden", "NEC_N", "SWEDEN-ALL"),
    _unit("NO_SE", "Norway, south-east", "NEC_N", "NORWAY-SE", country="NO"),
    _unit("NO_SW", "Norway, south-west", "NEC_N", "NORWAY-SW", country="NO"),
    _unit("NO_MI", "Norway, middle", "NEC_N", "NORWAY-MID", country="NO"),
    _unit("NO_NO", "Norway, north", "NEC_N", "NORWAY-NORTH", country="NO"),
    _unit("FI", "Finland", "NEC_N", "FINLAND-ALL"),
    _unit("RU_KB", "Russia, Kola / Barents Sea", "NEC_N", "RUSSIA-KOLABARENTS", country="RU"),
    _unit("RU_KW", "Russia, Kola / White Sea", "NEC_N", "RUSSIA-KOLAWHITE", country="RU"),
    _unit("RU_AK", "Russia, Archangel / Karelia", "NEC_N", "RUSSIA-ARCHANGEL", country="RU"),
    _unit("RU_RP", "Russia, Pechora River", "NEC_N", "RUSSIA-PECHORA", "Pechora", country="RU"),
    _area("country", "NI", "Northern Ireland", "NEC_S", "UK (NI)", "UK (N. Ireland)"),
    _area("country", "SC", "Scotland", "NEC_S", "UK (Sc)", "UK (Scotland)"),
    _area("country", "IC", "Iceland", "NEC"),
    _area("country", "NO", "Norway", "NEC_N"),
    _area("country", "RU", "Russia", "NEC_N", "Russian Federation"),
    _area("complex", "NAC", "North America", "Atlantic"),
    _area("complex", "NEC_S", "Southern NEAC", "NEC", "S-NEAC"),
    _area("complex", "NEC_N", "Northern NEAC", "NEC", "N-NEAC"),
    _area("region", "NEC", "North-East Atlantic", "Atlantic", "NEAC"),
    _area("region", "Atlantic", "North Atlantic", None),
    *_salmon_fishing_areas("LB", 1, 2, "14B"),
    *_salmon_fishing_areas("NF", *range(3, 14), "14A"),
    *_salmon_fishing_areas("GF", 15, 16, 17, 18),
    *_salmon_fishing_areas("SF", "19_21", 23),
    Area(code="FAR", name="Faroes", kind="fishery", annex_name="FAROES-ALL",
         aliases=("Faroe Islands", "FAR fishery")),
    Area(code="GLD", name="West Greenland", kind="fishery", annex_name="GREENLAND-WEST",
         aliases=("Greenland", "WG", "GLD fishery")),
    _area("fishery", "SPM", "St Pierre & Miquelon", None),
    _area("fishery", "NFLB", "Newfoundland and Labrador sea fisheries", None),
    _area("fishery", "SFA1_7", "Labrador and north-east Newfoundland (SFA 1-7, 14B)", "NFLB"),
    _area("fishery", "SFA3_7", "North-east Newfoundland (SFA 3-7)", "NFLB"),
    _area("fishery", "SFA8_14A", "South and west Newfoundland (SFA 8-14A)", "NFLB"),
)
# fmt: on

AREAS = {area.code: area for area in _DECLARED}
STOCK_UNITS = tuple(code for code, area in AREAS.items() if area.kind == "stock_unit")
COMPLEXES = tuple(code for code, area in AREAS.items() if area.kind == "complex")


@cache
def children(code: str) -> tuple[str, ...]:
    return tuple(area.code for area in _DECLARED if area.parent == code)


@cache
def ancestors(code: str) -> tuple[str, ...]:
    """An area and all that contains it. Iceland's two units lie in different complexes."""
    area = AREAS[code]
    above = [ancestors(up) for up in (area.parent, area.complex) if up]
    return tuple(dict.fromkeys((code, *(up for chain in above for up in chain))))


def overlap(one: str, other: str) -> bool:
    """Whether either area lies in the other. NFLB's fisheries lie in Labrador and Newfoundland."""

    def around(code: str) -> set[str]:
        coasts = ("LB", "NF") if "NFLB" in ancestors(code) else ()
        return {up for start in (code, *coasts) for up in ancestors(start)}

    def is_in(inner: str, outer: str) -> bool:
        return outer in around(inner) or (outer == "NFLB" and bool(around(inner) & {"LB", "NF"}))

    return is_in(one, other) or is_in(other, one)


def common_area(codes: Iterable[str]) -> str:
    """The smallest area that holds all of these."""
    chains = [ancestors(code) for code in codes]
    return next((up for up in chains[0] if all(up in chain for chain in chains)), "Atlantic")


def within(code: str) -> tuple[str, ...]:
    """An area and all that it contains."""
    return tuple(other for other in AREAS if code in ancestors(other))


@cache
def units_of(code: str) -> tuple[str, ...]:
    """The stock units that make up an area, in model order."""
    return tuple(unit for unit in STOCK_UNITS if code in ancestors(unit))


def country_of(unit: str) -> str:
    """A stock unit's country; a country with one unit goes by that unit's code."""
    parent = AREAS[unit].parent
    return parent if parent and AREAS[parent].kind == "country" else unit


def reporter_of(code: str) -> str:
    """The stock unit or fishery whose submission holds an area's values."""
    area = AREAS[code]
    return area.parent if area.parent and area.kind in ("sub_area", "fishery") else code


def management_unit(unit: str) -> str:
    country = country_of(unit)
    return country if AREAS[country].complex else unit


NAC_UNITS = units_of("NAC")
NEAC_UNITS = units_of("NEC")
NEAC_COUNTRIES = tuple(dict.fromkeys(map(country_of, NEAC_UNITS)))
# Each of these answers the data call with a workbook of its own.
REPORTERS = (*STOCK_UNITS, "FAR", "GLD", "SPM", "NFLB")
SUB_AREAS = tuple(code for code, area in AREAS.items() if area.kind == "sub_area")
# What limits and advice are given for: NAC's regions and NEAC's countries, with Iceland in two.
MANAGEMENT_UNITS = tuple(dict.fromkeys(map(management_unit, STOCK_UNITS)))
NEAC_STOCKS = (*(code for code in MANAGEMENT_UNITS if code not in NAC_UNITS), "NEC_S", "NEC_N")

_SPELLINGS = {
    spelling: area.code
    for area in _DECLARED
    for spelling in (area.code, area.name, area.annex_name, *area.aliases)
    if spelling
}

_BY_FOLD = {fold(spelling): code for spelling, code in _SPELLINGS.items()}


def find_area(text: str) -> str | None:
    """The code of an area given by its code, name or alias."""
    return _BY_FOLD.get(fold(text))


def unknown_area(text: str) -> str:
    return f"'{text}' is not a known area.{suggestion(text, _SPELLINGS)}"


def area_code(text: str) -> str:
    """As `find_area`, for an argument."""
    code = find_area(text)
    if code is None:
        raise UsageError(unknown_area(text), code="unknown-area")
    return code
