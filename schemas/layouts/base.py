"""What a layout declares: the headings of a table, and what the cells under them mean."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import model_validator

from salmondb.schemas.declaration import Declaration
from salmondb.schemas.keys import Key
from salmondb.schemas.variables import EARLIEST_YEAR, INPUTS, LATEST_YEAR

# What a column that holds no observations is for.
Role = Literal[
    "year",
    "area",
    "age",
    "bound",
    "category",
    "variable",
    "value",
    "missing",
    "basis",
    "version",
    "selector",
    "prefilled",
    "note",
    "ignored",
]
PERCENT = 100
YEAR = ("Year", "Year of fishery", "Years", "Année", "År", "Ár", "Vuosi", "Год")
AREA = ("Area", "Unit", "Stock unit", "Country", "Region", "Country / region")
NOTE = ("Notes", "Note", "Comments", "Comment", "Remarks", "Remarques", "Kommentar")
PREFILLED = ("Prefilled as",)  # marks a template's rows that hold stand-ins
UNITS_OF_SCALE = {("proportion", PERCENT): "%", ("t", 1000): "kg"}


class Column(Declaration):
    """A column of observations. Its area and year come from the row or file unless it has them."""

    heading: str
    variable: str
    area: str | None = None
    age: str | None = None
    bound: str | None = None
    category: str | None = None
    scale: int = 1  # the file's number is the stored value x scale
    aliases: tuple[str, ...] = ()
    title: str | None = None  # a template's heading, where the form's own is unclear
    follows: str | None = None  # the form repeats this heading; this one is right of that column
    when: str | None = None  # only in rows whose selector says this
    dated: bool = False  # the heading ends in its year, as in value_2011

    @property
    def unit(self) -> str:
        """The unit of the numbers in the file."""
        stored = INPUTS[self.variable].unit
        return stored if self.scale == 1 else UNITS_OF_SCALE[stored, self.scale]

    @property
    def label(self) -> str:
        """A heading that is unique in its table and shows the unit."""
        text = self.title or self.heading
        return text if f"({self.unit})" in text else f"{text} ({self.unit})"

    def key(self, area: str, year: int | None) -> Key:
        return Key(self.variable, self.area or area, self.age, year, self.bound, self.category)

    def in_file(self, value: float) -> float:
        """A stored value in the file's unit: 0.383 is 38.3 percent, not 38.300000000000004."""
        return float(Decimal(repr(value)) * self.scale)

    @model_validator(mode="after")
    def _is_in_the_catalogue(self) -> Self:
        variable = INPUTS.get(self.variable)
        if variable is None:
            raise ValueError(f"{self.heading}: unknown variable {self.variable}")
        for label, known in (
            (self.area, variable.areas),
            (self.age, variable.ages),
            (self.bound, variable.bounds),
            (self.category, variable.categories),
        ):
            if label is not None and known is not None and label not in known:
                raise ValueError(f"{self.heading}: {self.variable} has no {label}")
        if self.scale != 1 and (variable.unit, self.scale) not in UNITS_OF_SCALE:
            raise ValueError(f"{self.heading}: no unit is {variable.unit} x {self.scale}")
        return self


class Placeholder(Declaration):
    """Numbers that mean "not collected" when they stand together in a row of these years."""

    numbers: dict[str, float]  # by heading
    first: int = EARLIEST_YEAR
    last: int = LATEST_YEAR
    beside: tuple[str, ...] = ()  # written back only where these headings have numbers


class Layout(Declaration):
    """A wide table has `columns`. A long one has the roles `variable` and `value` instead."""

    name: str
    title: str
    roles: dict[Role, tuple[str, ...]] = {
        "year": YEAR,
        "area": AREA,
        "note": NOTE,
        "prefilled": PREFILLED,
    }
    required: tuple[Role, ...] = ("year",)
    columns: tuple[Column, ...] = ()
    areas: tuple[str, ...] = ()  # the areas that use this form, where not all may
    placeholders: tuple[Placeholder, ...] = ()
    dash_is_zero: bool = False
    extra_rows: tuple[str, ...] = ()  # totals and empty rows that belong to the form
    shorthands: dict[str, tuple[str, str | None, str | None]] = {}  # variable, age and bound

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if absent := set(self.required) - set(self.roles):
            raise ValueError(f"{self.name}: no heading for {sorted(absent)}")
        headings = {column.heading for column in self.columns}
        for placeholder in self.placeholders:
            if unknown := set(placeholder.numbers) - headings:
                raise ValueError(f"{self.name}: a placeholder names {sorted(unknown)}")
        labels = [(column.label, column.when) for column in self.columns]
        if len(set(labels)) < len(labels):
            raise ValueError(f"{self.name}: two columns have the same label")
        return self


def greenland_placeholders(
    samples: tuple[str, str], shares: tuple[str, str]
) -> tuple[Placeholder, ...]:
    """Each year's origin comes from genetic samples or from scales; the other pair is filler."""
    return (
        Placeholder(numbers=dict.fromkeys(samples, 1), first=2001, last=2001, beside=shares),
        Placeholder(numbers=dict.fromkeys(samples, 0), beside=shares),
        Placeholder(numbers=dict.fromkeys(shares, 0), beside=samples),
        Placeholder(numbers={shares[0]: 0, shares[1]: 1}, beside=samples),
    )
