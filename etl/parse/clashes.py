"""Where the text around a table disagrees with what was read from it."""

import polars as pl

from salmondb.etl import checks
from salmondb.etl.cells import units
from salmondb.etl.cells.grid import Place, position
from salmondb.etl.cells.statements import names_unknown_country
from salmondb.etl.parse.evidence import Source
from salmondb.etl.parse.table import Table
from salmondb.schemas.areas import AREAS, ancestors, overlap
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.findings import Check
from salmondb.schemas.keys import STAND_INS
from salmondb.schemas.layouts.base import Role
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import INPUTS

_WIDE_KINDS = ("complex", "region")


def _report(table: Table, source: Source, check: Check, message: str) -> None:
    """Report a text once, though it may stand over several tables."""
    if source.place in table.ledger.refused or (source.text, check) in table.ledger.said:
        return
    table.ledger.said.add((source.text, check))
    table.ledger.report(check, message[0].upper() + message[1:], source.place)
    if source.place:
        table.ledger.reported_rows.add(source.place[0])


def _label_place(table: Table, cell: str, role: Role) -> Place:
    """The cell that holds a value's area or year; failing that, the value's own."""
    row, column = position(cell)
    return row, table.header.roles.get(role, column)


def _concerns(area: str, variable: str, catalogue: Catalogue) -> bool:
    """A fishery's name over a table of stocks says what it is for: "Greenland indicators"."""
    return AREAS[area].kind != "fishery" or area in catalogue.variables[variable].areas


def _fits(named: str, area: str) -> bool:
    """Each fishery takes fish of several complexes, so it fits the name of any."""
    return overlap(named, area) or (
        AREAS[named].kind in _WIDE_KINDS and AREAS[area].kind == "fishery"
    )


def check_areas(
    table: Table, sources: list[Source], frame: pl.DataFrame, catalogue: Catalogue
) -> None:
    series = frame.group_by("variable", "area", maintain_order=True).agg(pl.first("cell")).rows()
    for source in sources:
        if isinstance(source.area, str):
            concerned = [one for one in series if _concerns(source.area, one[0], catalogue)]
            _check_claim(table, source, source.area, concerned)
            _check_name(table, source, sources)
        elif series and names_unknown_country(source.text):
            message = (
                f"{source.quoted} names a country that is not a known area, and the table is read "
                f"as {AREAS[series[0][1]].name}'s. Check that this is right."
            )
            _report(table, source, checks.AREA_IN_DOUBT, message)
        elif source.area is None and (other := _other_area(source, series, catalogue)):
            message = (
                f"{source.quoted} names {AREAS[other].name}, but the table is read as "
                f"{AREAS[series[0][1]].name}'s. Correct the one that is wrong."
            )
            # A title may give the area in one line, and name a neighbour in the next.
            is_second_line = any(one.area and _are_adjacent(one, source) for one in sources)
            is_firm = source.is_firm and AREAS[other].kind not in _WIDE_KINDS and not is_second_line
            _report(table, source, checks.WRONG_AREA if is_firm else checks.AREA_IN_DOUBT, message)


def _check_name(table: Table, source: Source, sources: list[Source]) -> None:
    """A file's or sheet's name that gives an area may still suggest another."""
    if source.kind not in ("file", "sheet") or table.area is None:
        return
    rivals = [area for area in sorted(source.says.areas) if AREAS[area].kind != "fishery"]
    others = (one for one in sources if one is not source)
    if not any(one.area or one.says.areas for one in others):
        # Alone, a sheet named SW may be Sweden, or the south-west of Norway or Iceland.
        rivals += [code for code in AREAS if code.endswith(f"_{source.text.upper()}")]
    if names := [AREAS[area].name for area in rivals if not _fits(area, table.area)]:
        message = (
            f"{source.quoted} may mean {' or '.join(names)}, but the table is read as "
            f"{AREAS[table.area].name}'s. Make the name say one area, in full."
        )
        _report(table, source, checks.AREA_IN_DOUBT, message)


def _are_adjacent(one: Source, other: Source) -> bool:
    return bool(one.place and other.place and abs(one.place[0] - other.place[0]) <= 1)


def _check_claim(table: Table, source: Source, named: str, series: list[tuple]) -> None:
    """A text that says which area the table is for must fit every row."""
    strangers = {area: cell for _, area, cell in reversed(series) if not _fits(named, area)}
    in_headings = "area" not in table.header.roles
    some_fit = any(area not in strangers for _, area, _ in series)
    is_soft = source.kind == "option" or (in_headings and some_fit)
    for area, cell in reversed(strangers.items()):
        place = _label_place(table, cell, "area")
        message = (
            f"These values are for {AREAS[area].name}, but {source.quoted} gives "
            f"{AREAS[named].name}. Correct the one that is wrong."
        )
        if place not in table.ledger.refused:
            check = checks.AREA_IN_DOUBT if is_soft else checks.WRONG_AREA
            table.report(check, message, *place, area=area, group=(table.top, source.kind))


def _other_area(source: Source, series: list[tuple], catalogue: Catalogue) -> str | None:
    """An area that a text names, if it names none of the table's."""
    named = [
        area
        for area in sorted(source.says.areas)
        if any(_concerns(area, variable, catalogue) for variable, _, _ in series)
        and not (source.kind == "folder" and AREAS[area].kind in _WIDE_KINDS)
    ]
    narrowest = [one for one in named if not any(one in ancestors(other)[1:] for other in named)]
    fits = any(_fits(one, area) for one in narrowest for _, area, _ in series)
    return None if fits else next(iter(narrowest), None)


def _is_dateline(source: Source) -> bool:
    """A footnote, comment or page header that gives a year and nothing unknown."""
    return source.kind == "aside" and bool(source.says.years) and source.says.is_understood


def check_years(table: Table, sources: list[Source], frame: pl.DataFrame) -> None:
    dated = [
        source
        for source in sources
        if source.says.years and (source.kind in ("title", "sheet", "file") or source.is_firm)
    ]
    if table.undated and (given := dated or list(filter(_is_dateline, sources))):
        _report_undated(table, max(given, key=lambda one: (one.kind != "file", one.is_firm)))
    # Model arrays rightly run past the year of their call.
    years = frame.filter(pl.col("variable").is_in(list(INPUTS))).drop_nulls("year")
    if years.is_empty():
        return
    for source in dated:
        says, is_plain = source.says, source.says.is_understood or source.area is not None
        if not (is_plain or (source.is_firm and source.kind != "file")):
            continue
        named = [year for one in dated if one.kind == source.kind for year in one.says.years]
        later = years.filter(pl.col("year") > max(named))
        is_only_year = says.is_understood and not says.areas and source.kind != "file"
        if later.is_empty() and is_only_year and not years["year"].is_in(named).any():
            later = years
        if not later.is_empty():
            message = (
                f"The table has values for {year_spans(later['year'].unique())}, but "
                f"{source.quoted} gives {year_spans(says.years)}. Check the year."
            )
            place = _label_place(table, later["cell"][0], "year")
            table.report(checks.YEAR_IN_DOUBT, message, *place, year=later["year"][0])
            return


def _report_undated(table: Table, source: Source) -> None:
    message = (
        f"{source.quoted} gives {year_spans(source.says.years)}, but row {table.undated[0] + 1} "
        "has no year, so its values would hold for all years. In a column headed Year, give each "
        "row its year, or write All years."
    )
    is_firm = source.is_firm and source.kind != "file"
    _report(table, source, checks.BLANK_LABEL if is_firm else checks.YEAR_IN_DOUBT, message)


def check_multiples(table: Table, sources: list[Source]) -> None:
    for source in sources:
        if source.says.multiple:
            message = (
                f"{source.quoted} says that numbers are in thousands, or another multiple. Write "
                "them in full, and remove these words."
            )
            is_far = source.kind == "folder"
            _report(table, source, checks.UNIT_IN_DOUBT if is_far else checks.STATED_UNIT, message)


def check_units(table: Table, sources: list[Source], own: set[str]) -> None:
    """`own` holds the units that the table's numbers are read in."""
    for source in sources:
        if source.is_ours or source.kind == "folder" or source.place in table.ledger.read:
            continue
        if source.kind == "file" and len(source.text) == 1:  # t.csv, g.csv
            continue
        for unit, is_stated in source.says.units.items():
            rivals = own & units.alike(unit)
            if unit in own:  # the text fits some columns, so only weights can still be mistaken
                rivals &= {"t", "kg"} if unit != "fish" else set()
            if not rivals or not (is_stated or unit not in own):
                continue
            names = " and ".join(sorted(rivals))
            message = (
                f"{source.quoted} speaks of {unit}, but numbers in this table are read in {names}."
                f" Write them in {names}, and correct or remove these words."
            )
            is_letter = source.kind == "sheet" and len(source.text) == 1  # t may just be a table
            is_near = source.kind in ("title", "sheet") and not is_letter
            is_firm = is_stated and unit not in own and is_near
            _report(table, source, checks.STATED_UNIT if is_firm else checks.UNIT_IN_DOUBT, message)


def check_standing(table: Table, sources: list[Source], bases: set[str]) -> None:
    """Text may say that the numbers are no report, or no data at all."""
    for source in sources:
        says, is_near = source.says, source.kind in ("title", "sheet")
        if says.basis and not source.is_ours and bases and not bases.intersection(STAND_INS):
            message = (
                f"{source.quoted} suggests that values are {says.basis}, but they are read as "
                "reported. If they are not, say so (--basis)."
            )
            if source.kind != "folder":
                _report(table, source, checks.BASIS_IN_DOUBT, message)
        if says.disowns and is_near:
            message = (
                f"{source.quoted} says that this table is not data. Delete the table, or those "
                "words if it should be loaded."
            )
            _report(table, source, checks.MARKED_NOT_DATA, message)
        elif (says.doubts and is_near) or (says.disowns and source.kind in ("aside", "file")):
            message = (
                f"{source.quoted} suggests that this table is not data, but it was read. Delete "
                "it if it should not be loaded."
            )
            _report(table, source, checks.MAYBE_NOT_DATA, message)
