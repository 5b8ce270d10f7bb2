"""The series that bear on a submission, as matrices of series by years."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from salmondb.schemas.areas import AREAS, country_of, reporter_of
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.rule import differs, printed_step
from salmondb.schemas.checks.wording import Cell
from salmondb.schemas.keys import SERIES, STAND_INS
from salmondb.schemas.variables import EARLIEST_YEAR, INPUTS, LATEST_YEAR

Spot = tuple[int, int]  # a row and a column of the panel
ONE, ZERO = -1, -2  # two constant rows follow the series

# Areas whose series are compared. Labrador's catch is a part of the sea fisheries' total.
_FAMILY = {code: country_of(reporter_of(code)) for code in AREAS} | {
    code: "LB" for code in AREAS if reporter_of(code) == "NFLB"
}


class Series(NamedTuple):
    variable: str
    area: str
    age: str | None
    bound: str | None
    category: str | None


def related(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    """The sound numbers that an incoming one may be compared with."""
    family = pl.col("area").replace_strict(_FAMILY, default=None)
    is_input = pl.col("variable").is_in(list(INPUTS))
    return state.filter(
        pl.col("value").is_finite(),
        pl.col("variable").is_in(list(catalogue.variables)),
        pl.col("year").is_between(EARLIEST_YEAR, LATEST_YEAR).fill_null(True),
        pl.col("incoming").any().over(family, is_input),
        pl.col("area").is_in(list(AREAS)),
    )


class Panel:
    def __init__(self, cells: pl.DataFrame, catalogue: Catalogue) -> None:
        """`cells` holds at least one number, and each has a year."""
        self.cells = cells
        labels = cells.select(SERIES).unique().sort(SERIES)
        self.series = [Series(*row) for row in labels.iter_rows()]
        self.row = {series: row for row, series in enumerate(self.series)}
        self.variables = [catalogue.variables[series.variable] for series in self.series]

        value, scale = pl.col("value"), pl.col("scale").fill_null(1)
        step = printed_step(value * scale) / scale
        facts = cells.join(
            labels.with_row_index("row"), on=SERIES, nulls_equal=True, maintain_order="left"
        ).select(
            "row",
            "year",
            "value",
            "incoming",
            step=step,
            scale=scale,
            changed=pl.col("incoming") & differs(value, pl.col("previous")).fill_null(True),
            measured=~pl.col("basis").is_in(STAND_INS).fill_null(False),
        )
        # A number that ends in zeros was printed as finely as the rest of its series.
        usual_step = pl.col("step").quantile(0.25, "lower").over("row")
        facts = facts.with_columns(step=pl.min_horizontal("step", usual_step))

        years = facts["year"].to_numpy()
        self.years = np.arange(years.min(), years.max() + 1)
        spots = facts["row"].to_numpy(), years - years.min()

        def matrix(values: Iterable, fill: object) -> np.ndarray:
            result = np.full((len(self.series) + 2, len(self.years)), fill)
            result[spots] = values
            return result

        self.index = matrix(np.arange(len(cells)), -1)
        self.value = matrix(facts["value"], np.nan)
        self.value[ONE], self.value[ZERO] = 1, 0
        self.scale = matrix(facts["scale"], 1.0)
        self.rounding = matrix(facts["step"] / 2, 0.0)
        self.incoming = matrix(facts["incoming"], False)
        self.changed = matrix(facts["changed"], False)  # new, or unlike what was stored
        self.measured = matrix(facts["measured"], True)  # neither imputed nor assumed

    def cell(self, spot: Spot) -> Cell:
        return self.cells.row(int(self.index[spot]), named=True)

    def find(self, series: Series, **other: str | None) -> int | None:
        """The row of a series that differs from this one as stated."""
        return self.row.get(series._replace(**other))  # type: ignore[arg-type]

    def set_aside(self, row: int, columns: np.ndarray | int) -> None:
        """Hide cells whose fault has been reported, so that it is not reported again."""
        self.value[row, columns] = np.nan
