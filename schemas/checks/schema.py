"""The Pandera schema of observations, generated from the catalogue. Every load runs it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.api.parsers import Parser
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from salmondb.schemas.catalogue import BUILT_IN, Catalogue
from salmondb.schemas.checks import allowed, declared
from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import BASES, KEY, MISSING_REASONS
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

_VARIABLE, _VALUE, _YEAR = pl.col("variable"), pl.col("value"), pl.col("year")
_REQUIRED = (*KEY, "value")
_NEVER_NULL = ("variable", "area", "basis")
# A Pandera check's title is the id of our check that it belongs to.
_CHECKS = {check.id: check for check in declared.CHECKS}


def observation_schema(catalogue: Catalogue = BUILT_IN) -> pa.DataFrameSchema:
    """The Pandera schema of a tidy Polars frame, with one observation in each row.

    The frame needs the columns variable, area, age, year, bound, category and value, with nulls
    for labels that do not apply and rates as proportions. `missing`, `basis` and the columns that
    say where a value came from are optional. The schema checks types, code lists, each variable's
    labels and range, and that no key is repeated. Use it as `schema.validate(frame, lazy=True)`.

    Args:
        catalogue: The variables to allow. The default is the built-in ones.

    Returns:
        A `pandera.polars.DataFrameSchema`. The title of each of its checks is a check id.
    """
    variables = catalogue.variables.values()
    of_key: dict[str, Any] = {"title": declared.INVALID_KEY.id}
    of_value: dict[str, Any] = {"title": declared.VALUE_OR_MISSING.id}
    checks = {
        "variable": pa.Check.isin(list(catalogue.variables), error="a known variable", **of_key),
        "area": pa.Check.isin(allowed.codes(variables, "area"), error="a known area", **of_key),
        "age": pa.Check.isin(allowed.codes(variables, "age"), **of_key),
        "bound": pa.Check.isin(allowed.codes(variables, "bound"), **of_key),
        "year": pa.Check.in_range(EARLIEST_YEAR, LATEST_YEAR, **of_key),
        "value": _check(declared.VALUE_OR_MISSING, "a finite number", _VALUE.is_finite()),
        "missing": pa.Check.isin(MISSING_REASONS, **of_value),
        "basis": pa.Check.isin(BASES, **of_value),
    }
    columns = {
        name: pa.Column(
            dtype, checks.get(name), nullable=name not in _NEVER_NULL, required=name in _REQUIRED
        )
        for name, dtype in OBSERVATIONS.items()
    }
    return pa.DataFrameSchema(
        columns,
        checks=[
            *_label_checks(variables),
            *_range_checks(variables),
            pa.Check(_value_or_reason, error="a value or a reason for none, not both", **of_value),
        ],
        parsers=Parser(_cast_without_loss),
        unique=KEY,
        name="salmondb observations",
    )


def _check(check: Check, asks: str, holds: pl.Expr, description: str | None = None) -> pa.Check:
    """A check that passes where `holds` is true or null."""
    return pa.Check(
        lambda data: data.lazyframe.select(holds),
        name=asks,
        error=asks,
        title=check.id,
        description=description,
    )


def _label_checks(variables: allowed.Variables) -> Iterator[pa.Check]:
    for part in allowed.LABELS:
        pair = pl.concat_str("variable", part, separator=allowed.SEPARATOR, ignore_nulls=True)
        limited = _VARIABLE.is_in(allowed.with_code_list(variables, part))
        holds = ~limited | pair.is_in(allowed.pairs(variables, part))
        yield _check(declared.INVALID_KEY, f"the variable takes this {part}", holds)
    yearly = _VARIABLE.is_in(allowed.with_time(variables, "yearly"))
    timeless = _VARIABLE.is_in(allowed.with_time(variables, "timeless"))
    yield _check(
        declared.INVALID_KEY, "a yearly variable has a year", ~yearly | _YEAR.is_not_null()
    )
    yield _check(
        declared.INVALID_KEY, "a timeless variable has no year", ~timeless | _YEAR.is_null()
    )


def _range_checks(variables: allowed.Variables) -> Iterator[pa.Check]:
    for limits, names in allowed.ranges(variables).items():
        within = pl.lit(True)
        if limits.minimum is not None:
            above = _VALUE.gt if limits.excludes_minimum else _VALUE.ge
            within &= above(limits.minimum)
        if limits.upper_limit is not None:
            within &= _VALUE.le(limits.upper_limit)
        holds = ~_VARIABLE.is_in(names) | within
        yield _check(declared.OUT_OF_RANGE, f"value is {limits}", holds, ", ".join(names))


def _value_or_reason(data: pa.PolarsData) -> pl.LazyFrame | bool:
    if "missing" not in data.lazyframe.collect_schema():
        return True
    return data.lazyframe.select(_VALUE.is_null() != pl.col("missing").is_null())


def _cast_without_loss(frame: pl.DataFrame) -> pl.DataFrame:
    """Give a column its declared type where no value changes: a year of 2020.0, but not 2020.7.

    Pandera's own coercion would drop the decimals.
    """
    for column in frame.get_columns():
        dtype = OBSERVATIONS.get(column.name)
        if dtype is None or column.dtype == dtype:
            continue
        if column.null_count() == len(column):
            frame = frame.with_columns(pl.lit(None, dtype).alias(column.name))
        elif column.dtype in (pl.Categorical, pl.Enum) and dtype == pl.String:
            frame = frame.with_columns(column.cast(dtype))
        elif column.dtype.is_numeric() and dtype.is_numeric():
            cast = column.cast(dtype, strict=False)
            if cast.eq_missing(column).all():
                frame = frame.with_columns(cast)
    return frame


def validate(
    cells: pl.DataFrame, catalogue: Catalogue
) -> tuple[list[Finding], dict[Check, set[int]]]:
    """Run the schema. Gives the findings on column types, and the rows that fail each check."""
    faults = _faults(observation_schema(catalogue), cells)
    of_types = (SchemaErrorReason.WRONG_DATATYPE, SchemaErrorReason.COLUMN_NOT_IN_DATAFRAME)
    wrong_types = [
        declared.WRONG_TYPE.finding(f"{fault}.", subject=fault.schema.name)
        for fault in faults
        if fault.reason_code in of_types
    ]
    rejected: dict[Check, set[int]] = defaultdict(set)
    if not wrong_types:
        for fault in faults:
            check = _failed_check(fault)
            rejected[check].update(_failed_rows(fault))
    return wrong_types, rejected


def _faults(schema: pa.DataFrameSchema, cells: pl.DataFrame) -> list[SchemaError]:
    # Environment variables could otherwise switch the checks off.
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        try:
            schema.validate(cells, lazy=True)
        except SchemaErrors as faults:
            return faults.schema_errors
    return []


def _failed_check(fault: SchemaError) -> Check:
    match fault.reason_code:
        case SchemaErrorReason.DUPLICATES:
            return declared.CONFLICTING_VALUES
        case SchemaErrorReason.SERIES_CONTAINS_NULLS:
            return declared.INVALID_KEY if fault.schema.name in KEY else declared.VALUE_OR_MISSING
        case SchemaErrorReason.DATAFRAME_CHECK:
            return _CHECKS[fault.check.title]
    raise fault  # the check itself crashed, and the load must not go on without it


def _failed_rows(fault: SchemaError) -> list[int]:
    passed = fault.check_output.lazy().select("check_output").collect().to_series()
    return (~passed).arg_true().to_list()
