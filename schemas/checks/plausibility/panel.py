"""The submitted series and those related to them, as matrices of series by years."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from salmondb.schemas.areas import AREAS, country_of, reporter_of
from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.plausibility.robust import logs
from salmondb.schemas.checks.rule import SLACK, differs, printed_step
from salmondb.schemas.checks.wording import Row
from salmondb.schemas.keys import SERIES, STAND_INS
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import EARLIEST_YEAR, INPUTS, LATEST_YEAR, Variable

Spot = tuple[int, int]  # a row and a column of the panel
ONE, ZERO = -1, -2  # the last two rows of each matrix, whose values are always 1 and 0

# Areas whose series are compared. Labrador's catch is a part of the sea fisheries' total.
_COMPARISON_GROUP = {code: country_of(reporter_of(code)) for code in AREAS} | {
    code: "LB" for code in AREAS if reporter_of(code) == "NFLB"
}


class Series(NamedTuple):
    variable: str
    area: str
    age: str | None
    bound: str | None
    category: str | None


def related(state: pl.DataFrame, catalogue: Catalogue) -> pl.DataFrame:
    """The numbers that an incoming one may be compared with."""
    family = pl.col("area").replace_strict(_COMPARISON_GROUP, default=None)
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
        """`cells` holds at least one number. All have a year, or none has."""
        self.cells = cells
        labels = cells.select(SERIES).unique().sort(SERIES)
        self.series = [Series(*row) for row in labels.iter_rows()]
        self.row = {series: row for row, series in enumerate(self.series)}
        self.variables = [catalogue.variables[series.variable] for series in self.series]

        value, scale = pl.col("value"), pl.col("scale").fill_null(1)
        facts = (
            cells.lazy()
            .join(
                labels.lazy().with_row_index("row"),
                on=SERIES,
                nulls_equal=True,
                maintain_order="left",
            )
            .select(
                "row",
                "value",
                "incoming",
                year=pl.col("year").fill_null(0),
                step=printed_step(value * scale) / scale,
                scale=scale,
                stored=pl.when("incoming").then("previous").otherwise(value),
                changed=pl.col("incoming") & differs(value, pl.col("previous")).fill_null(True),
                measured=~pl.col("basis").is_in(STAND_INS).fill_null(False),
                replaces=pl.col("basis").eq("reported")
                & pl.col("previous_basis").is_in(["reported", "corrected"]).fill_null(False),
                table=pl.struct("file", "sheet").rle_id(),
            )
            # A number that ends in zeros was printed as finely as the rest of its series.
            .with_columns(
                step=pl.min_horizontal("step", pl.col("step").quantile(0.25, "lower").over("row"))
            )
            .collect()
        )
        years = facts["year"].to_numpy()
        self.years = np.arange(years.min(), years.max() + 1)
        spots = facts["row"].to_numpy(), years - years.min()

        def matrix(values: pl.Series | np.ndarray, fill: object) -> np.ndarray:
            result = np.full((len(self.series) + 2, len(self.years)), fill)
            result[spots] = values
            return result

        self.index = matrix(np.arange(len(cells)), -1)
        self.table = matrix(_tables(cells, facts["table"]), -1)  # its file and sheet, numbered
        self.value = matrix(facts["value"], np.nan)
        self.value[ONE], self.value[ZERO] = 1, 0
        self.stored = matrix(facts["stored"], np.nan)  # before this load
        self.scale = matrix(facts["scale"], 1.0)
        self.rounding = matrix(facts["step"] / 2, 0.0)
        self.incoming = matrix(facts["incoming"], False)
        self.changed = matrix(facts["changed"], False)  # new, or unlike what was stored
        # A reported value that replaces a different reported or corrected one.
        self.rewritten = self.changed & matrix(facts["replaces"], False)
        self.rewritten &= np.isfinite(self.stored)
        self.measured = matrix(facts["measured"], True)  # neither imputed nor assumed

        self.is_input = self.per_variable(lambda v: v.name in INPUTS)
        self.is_log = self.per_variable(lambda v: v.unit.startswith("log") and v.minimum != 0)
        self.is_sd = self.per_variable(lambda v: v.unit.startswith("log")) & ~self.is_log
        # An impossible value already has an error, so leave it out of all comparisons.
        self.value[
            self.per_variable(lambda v: v.positive) & (self.value <= 0)
            | (self.value < self.per_variable(lambda v: v.minimum, float))
            | (self.value > self.per_variable(lambda v: v.maximum, float) + SLACK)
        ] = np.nan

    def per_variable(self, fact: Callable[[Variable], object], kind: type = bool) -> np.ndarray:
        """A column of one fact about each row's variable."""
        return np.array([*map(fact, self.variables), None, None], kind)[:, None]

    def logs(self) -> np.ndarray:
        """The values on the log scale. NaN for no fish, which the models' arrays write as 0."""
        plain = logs(self.value)
        return np.where(self.is_log, np.where(self.value == 0, np.nan, self.value), plain)

    def cell(self, spot: Spot) -> Row:
        return self.cells.row(int(self.index[spot]), named=True)

    def find(self, series: Series, **other: str | None) -> int | None:
        """The row of a series that differs from this one as stated."""
        return self.row.get(series._replace(**other))  # type: ignore[arg-type]

    def span(self, columns: Iterable[int]) -> str:
        return year_spans(self.years[list(columns)].tolist())

    def set_aside(self, rows: Iterable[int], columns: Iterable[int]) -> None:
        """Hide cells whose fault has been reported, so that it is not reported again."""
        self.value[np.ix_(list(rows), list(columns))] = np.nan


def _tables(cells: pl.DataFrame, runs: pl.Series) -> np.ndarray:
    starts = cells.select("file", "sheet").filter(runs.is_first_distinct())
    numbers: dict[tuple, int] = {}
    return np.array([numbers.setdefault(table, len(numbers)) for table in starts.rows()])[runs]


def spots_of(where: np.ndarray) -> list[Spot]:
    return [(row, column) for row, column in np.argwhere(where).tolist()]
