"""The Pandera schema, used as its users would, on their own tidy frames."""

import polars as pl
import pytest
from pandera.errors import SchemaErrors

from salmondb.schemas.checks.schema import observation_schema

NO_LABELS = {"age": None, "bound": None, "category": None}
CATCH = NO_LABELS | {"variable": "declared_catch", "area": "FI", "age": "1SW", "year": 2020}
GOOD = CATCH | {"value": 410}


def rejected_by(*rows):
    with pytest.raises(SchemaErrors) as raised:
        observation_schema().validate(pl.DataFrame(list(rows)), lazy=True)
    return set(raised.value.failure_cases["check"])


def test_a_plain_frame_passes_and_gets_the_declared_types():
    indicator = {"variable": "indicator_value", "area": "FI", "category": "any text", "value": 3}
    frame = pl.DataFrame(
        [GOOD, GOOD | {"year": 2021, "value": None}, CATCH | indicator | {"age": None}]
    )
    valid = observation_schema().validate(frame, lazy=True)
    assert valid.rows() == frame.rows()
    assert (valid["year"].dtype, valid["value"].dtype) == (pl.Int32, pl.Float64)


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"value": -1}, "value is at least 0 and at most 10000000"),
        ({"variable": "exploitation_rate", "value": 50}, "value is above 0 and at most 1"),
        ({"variable": "exploitation_rate", "value": 0}, "value is above 0 and at most 1"),
        ({"value": float("nan")}, "a finite number"),
        ({"variable": "catch"}, "a known variable"),
        ({"area": "Narnia"}, "a known area"),
        ({"area": None}, "not_nullable"),
        ({"area": "QC"}, "the variable takes this area"),
        ({"age": None}, "the variable takes this age"),
        ({"bound": "min"}, "the variable takes this bound"),
        ({"category": "C1"}, "the variable takes this category"),
        ({"year": None}, "a yearly variable has a year"),
        ({"year": 20}, "in_range(1950, 2100)"),
        ({"year": 2020.7}, "dtype('Int32')"),
        ({"value": "410"}, "dtype('Float64')"),
        ({"missing": "not_reported"}, "a value or a reason for none, not both"),
    ],
)
def test_a_bad_row_is_rejected(change, check):
    assert check in rejected_by(GOOD | change)


def test_a_repeated_key_is_rejected():
    assert rejected_by(GOOD, GOOD) == {"multiple_fields_uniqueness"}


def test_a_key_column_is_required():
    assert "column_in_dataframe" in rejected_by({k: v for k, v in GOOD.items() if k != "area"})
