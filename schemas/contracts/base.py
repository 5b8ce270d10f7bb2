"""What a contract declares: the names, dimensions and order of a model's arrays."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from salmondb.schemas.declaration import Declaration


class Dimension(Declaration):
    """An axis: fixed labels, or years counted from the first and last years of an export."""

    name: str
    column: Literal["year", "area", "age", "category"]  # where its labels are in the SQL views
    fixed: tuple[str, ...] = ()
    years_after: int = 0
    years_before: int = 0  # if set, the axis is just these years before the first
    earliest: int = 0

    def labels(self, first: int, last: int) -> list[str] | list[int]:
        if self.fixed:
            return list(self.fixed)
        if self.years_before:
            return list(range(first - self.years_before, first))
        return list(range(max(first, self.earliest), last + self.years_after + 1))


class Array(Declaration):
    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_.]{0,62}$")
    meaning: str = Field(min_length=1)
    dimensions: tuple[str, ...] = ()
    unit: str = "number"
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    list: Literal["Data", "Const"] | None = "Data"  # its R list; None is in neither
    optional: bool = False  # exported only where it is loaded
    structural: bool = False  # describes the export itself, so a submitted value is never used
    sums_to_one_over: Literal["area", "age"] | None = None
    area: str = "Atlantic"  # where a submitted cell is filed when no dimension gives its area
    # Added to the message about a hole. It is not part of a stored declaration or its hash.
    hint_if_missing: str = Field(default="", exclude=True)


class Contract(Declaration):
    name: str  # also the name of its SQL schema
    model: str  # the name that stands for the model's newest contract
    title: str
    stock_units: dict[str, str]  # the code and name of each, in order
    dimensions: tuple[Dimension, ...]
    arrays: tuple[Array, ...]
    options: dict[str, tuple[str, ...]] = {}  # the choices of each, the default first
    floors: dict[str, float] = {}

    def extended(self, *arrays: Array, **changes: Any) -> Self:
        """A copy with further arrays at its end, and other values of any fields."""
        return self.model_validate(dict(self) | {"arrays": (*self.arrays, *arrays)} | changes)

    def dimension(self, name: str) -> Dimension:
        return next(dimension for dimension in self.dimensions if dimension.name == name)

    def axes(self, array: Array) -> tuple[Dimension, ...]:
        return tuple(map(self.dimension, array.dimensions))

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        names = [array.name.casefold() for array in self.arrays]
        if len(set(names)) < len(names):
            raise ValueError("two arrays have the same name")
        known = [dimension.name for dimension in self.dimensions]
        for array in self.arrays:
            if unknown := set(array.dimensions) - set(known):
                raise ValueError(f"{array.name}: dimension {min(unknown)} is not one of {known}")
            columns = [axis.column for axis in self.axes(array)]
            if len(set(columns)) < len(columns):
                raise ValueError(f"{array.name} has two dimensions of the same kind")
        return self
