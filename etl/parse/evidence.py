"""The text around a table, as evidence of its area, years, units and basis.

Every piece is weighed against the others and against the table. None outranks another: where they
disagree there is a finding. It is an error if the text can mean nothing else, and else a warning.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Literal

from salmondb.etl import checks
from salmondb.etl.cells import prefill
from salmondb.etl.cells.grid import Fault, Place, Sheet, address, shown, text_of
from salmondb.etl.cells.labels import area_in_name, read_area
from salmondb.etl.cells.statements import LABELS, Statement, is_area_label, read_statement
from salmondb.etl.parse.ledger import Ledger
from salmondb.schemas.areas import AREAS, ancestors, find_area, overlap
from salmondb.schemas.names import fold

# A title stands above the table. An aside is further off: a footnote, a page header, a comment.
Kind = Literal["title", "aside", "sheet", "file", "folder", "option"]
_WHERE: dict[Kind, str] = {
    "title": "its title",
    "aside": "the text beside it",
    "sheet": "the sheet's name",
    "file": "the file's name",
    "folder": "the folder's name",
    "option": "your choice (--area)",
}


@dataclass(frozen=True)
class Source:
    """One text, where it stands, and what it says."""

    kind: Kind
    text: str
    says: Statement
    place: Place | None = None
    area: str | Fault | None = None  # the area that it says the table is for
    decides: bool = False  # that area is plain enough to be the table's, if nothing else gives one
    is_ours: bool = False  # it is the title of our template

    @property
    def where(self) -> str:
        return _WHERE[self.kind]

    @property
    def quoted(self) -> str:
        """As a message names it: its title ('Norway', in A1)."""
        if self.kind == "option":
            return self.where
        cell = f", in {address(*self.place)}" if self.place else ""
        return f"{self.where} ('{shown(self.text)}'{cell})"

    @property
    def is_firm(self) -> bool:
        """Whether what it names is surely what the table is about."""
        is_near = self.kind in ("title", "sheet", "file")
        return self.is_ours or (is_near and self.says.is_short)


def aside(text: str, place: Place | None) -> Source:
    return Source("aside", text, read_statement(text), place)


def _texts(ledger: Ledger, row: int) -> Iterator[tuple[list[Place], str]]:
    """A row's texts, each with its cells. A label takes the next cell with it: Area | FI."""
    filled = list(ledger.filled(row).items())
    while filled:
        column, text = filled.pop(0)
        places = [(row, column)]
        if filled and fold(text) in LABELS:
            column, value = filled.pop(0)
            places, text = [*places, (row, column)], f"{text.rstrip(': ')}: {value}"
        yield places, text


def _source(text: str, place: Place, kind: Kind) -> Source:
    source = Source(kind, text, read_statement(text), place)
    if area := prefill.area_of_title(text):
        return replace(source, area=area, is_ours=True)
    label, _, name = text.partition(":")
    if name.strip() and is_area_label(label):
        named = read_area(name)
        if isinstance(named, str):
            return replace(source, area=named, decides=True)
        # "Unit: fish" and "Region: north" are ordinary titles.
        if fold(label) == "area":
            return replace(source, area=named)
    area = source.says.area
    is_unit = area is not None and AREAS[area].kind == "stock_unit"
    return replace(source, area=area, decides=is_unit and len(text) > 3 and not source.says.years)


def sources_in(ledger: Ledger, rows: Iterable[int], kind: Kind) -> list[Source]:
    """The texts of some rows. Those that are understood in full are entered in the ledger."""
    sources = []
    for places, text in (one for row in rows for one in _texts(ledger, row)):
        if ledger.known.issuperset(places):
            continue
        if struck := ledger.sheet.struck.intersection(places):
            message = (
                f"'{shown(text)}' is struck out, but the table was read. Delete the table if it "
                "should not be loaded, or else this text."
            )
            ledger.report(checks.MAYBE_NOT_DATA, message, min(struck))
            ledger.reported_rows.add(places[0][0])
            continue
        source = _source(text, places[-1], kind)
        says = source.says
        if source.is_ours or fold(text) == "":
            ledger.known.update(places)
        elif source.decides or (says.is_understood and (says.areas or says.years or says.basis)):
            ledger.read.update(places)
        sources.append(source)
    return sources


def _name(kind: Kind, name: str) -> Source:
    says = read_statement(name, is_name=True)
    area = area_in_name(name) or (find_area(name) if kind == "sheet" else None)
    if kind == "sheet" and area and AREAS[area].kind != "stock_unit":
        area = None  # it still counts among the areas that the name mentions
    return Source(kind, name, says, area=area, decides=area is not None)


def names_of(file: str, sheet: Sheet, option: str | None) -> list[Source]:
    """The evidence that holds for a whole sheet."""
    path = PurePosixPath(file)
    sources = [_name("sheet", text_of(sheet.name))] if sheet.name else []
    own = _name("file", path.stem)
    if sheet.copied_from and not (own.area or own.says.areas):  # a marked copy keeps its origin
        own = _name("file", PurePosixPath(sheet.copied_from).stem)
    sources.append(own)
    for folder in path.parts[:-1]:
        sources.append(Source("folder", folder, read_statement(folder, is_name=True)))
    if option:
        sources.append(Source("option", option, read_statement(""), area=option, decides=True))
    return sources


def decide_area(sources: list[Source], ledger: Ledger) -> str | Fault | None:
    """The narrowest area that the sources give, if they all agree."""
    claims: list[tuple[Source, str]] = []
    for source in sources:
        if isinstance(source.area, Fault):
            if source.place not in ledger.refused:
                ledger.report(source.area.check, source.area.message, source.place)
            return source.area
        if source.area:
            claims.append((source, source.area))
    given = [area for source, area in claims if source.decides]
    area = max(given, key=lambda area: len(ancestors(area)), default=None)
    if area is None:
        return None
    # A title that only names a fishery may say what the numbers are for, not where they are from.
    claims = [(one, code) for one, code in claims if one.decides or AREAS[code].kind != "fishery"]
    if all(overlap(area, code) for _, code in claims):
        return area
    said: dict[str, str] = {}
    for source, code in claims:
        said[code] = said.get(code) or f"{source.quoted} gives {AREAS[code].name}"
    message = (
        f"The table's area is in doubt: {', but '.join(said.values())}. Correct the one that is "
        "wrong."
    )
    places = [source.place for source, _ in claims if source.place]
    ledger.report(checks.WRONG_AREA, message, places[-1] if places else None)
    return Fault(checks.WRONG_AREA, "", message)


def stated_basis(sources: list[Source]) -> str | None:
    """The basis that a title gives, where it says nothing else: "Basis: assumed"."""
    titles = (source.says for source in sources if source.kind == "title")
    return next((says.basis for says in titles if says.basis and says.is_understood), None)
