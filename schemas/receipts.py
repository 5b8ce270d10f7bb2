"""Receipts: how each table was understood, so that a provider can see that it was."""

from dataclasses import dataclass

from salmondb.schemas.names import year_spans

_MOST_AREAS = 6  # more than these are counted, not named
_MARKS = {".": "decimal point", ",": "decimal comma"}


@dataclass(frozen=True)
class Quote:
    """The text of a cell or comment that was not understood."""

    cell: str
    text: str


@dataclass(frozen=True)
class Receipt:
    """How one table was read. A sheet or file with no table has a receipt without a form.

    Each non-empty cell and comment is counted once, as read, known or not understood.
    """

    file: str
    sheet: str | None = None
    range: str | None = None  # the headings and rows, such as A4:L49
    form: str | None = None  # the layout's name, such as neac-plain
    form_title: str | None = None
    areas: tuple[str, ...] = ()
    area_evidence: tuple[str, ...] = ()  # what gave the areas, such as "the file's name"
    years: tuple[int, ...] = ()
    year_column: str | None = None  # its letter
    units: tuple[str, ...] = ()  # as the file has them: % for a column of percents
    decimal_mark: str | None = None  # of numbers typed as text; None if nothing settles it
    bases: tuple[str, ...] = ()
    read: int = 0  # values, labels, headings and notes
    known: int = 0  # harmless: our own template's text, row numbers, totals that add up
    not_understood: int = 0
    quotes: tuple[Quote, ...] = ()  # what was not understood; the first 1,000

    def summary(self) -> str:
        """The form, areas, years, units and counts, in a line."""
        counts = (
            f"Cells: {self.read:,} read, {self.known:,} known to be harmless, "
            f"{self.not_understood:,} not understood."
        )
        if self.form is None:
            return f"No table was read. {counts}"
        many = len(self.areas) > _MOST_AREAS
        areas = f"{len(self.areas)} areas" if many else ", ".join(self.areas)
        if areas and self.area_evidence:
            areas += f" (from {', '.join(self.area_evidence)})"
        facts = (
            self.form_title,
            areas,
            year_spans(self.years),
            self.units and f"in {', '.join(self.units)}",
            _MARKS.get(self.decimal_mark or ""),
            ", ".join(self.bases),
        )
        return f"{'; '.join(fact for fact in facts if fact)}. {counts}"
