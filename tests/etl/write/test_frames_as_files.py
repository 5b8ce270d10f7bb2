"""Polars and pandas frames, read through the file that they are written as."""

import math

import pandas as pd
import polars as pl
import pytest

from salmondb.etl.parse.reading import read
from salmondb.etl.write.frames import frame_as_file
from salmondb.schemas.findings import UsageError
from support.tables import CLEAN, HEADINGS, ROWS, faults, values

MAKERS = pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pd.DataFrame])


def catches(numbers, **more):
    count = len(numbers)
    labels = {"variable": ["declared_catch"] * count, "area": ["FI"] * count}
    years = [2000.0 + i for i in range(count)]
    return {**labels, "age": ["1SW"] * count, "year": years, "value": numbers, **more}


def reading(frame, **options):
    return read([frame_as_file(frame)], **options)


@MAKERS
@pytest.mark.parametrize("numbers", [[8.422, 1.234], [0.1 + 0.2, 1 / 3, 5e-324, 1e22, 123456.789]])
def test_every_float_comes_back_exactly(make, numbers):
    found = reading(make(catches(numbers)))
    assert (found.observations["value"].to_list(), found.findings) == (numbers, [])


@MAKERS
def test_null_and_nan_are_blank_and_infinity_is_refused(make):
    found = reading(make(catches([None, math.nan, math.inf, 7.0])))
    assert found.observations.select("year", "value").rows() == [(2003, 7)]
    assert faults(found) == [("not-a-number", "E4")]


@MAKERS
def test_text_stays_text(make):
    notes = ["12", "=1+1", 'a;"b"\n;5\nc', "Tenojoki, Näätämö"]
    found = reading(make(catches([1.5] * 4, notes=notes)))
    assert found.notes["note"].to_list() == ["12", "=1+1", 'a;"b" ;5 c', "Tenojoki, Näätämö"]
    assert b"; =1+1" in found.originals["frame.csv"]


def test_real_numbers_do_not_settle_the_decimal_mark_of_text():
    frame = pd.DataFrame(catches([38.3, "1,234"]))
    assert faults(reading(frame)) == [("ambiguous-number", "E3")]
    assert reading(frame, decimal=",").observations["value"].to_list() == [38.3, 1.234]


def test_categories_and_narrow_floats_are_read_as_they_print():
    columns = catches([0.35, 8.422])
    for frame in (
        pd.DataFrame(columns).astype({"area": "category", "year": "Int64", "value": "float32"}),
        pl.DataFrame(columns).cast({"area": pl.Categorical, "value": pl.Float32}),
    ):
        rows = reading(frame).observations.select("area", "year", "value").rows()
        assert rows == [("FI", 2000, 0.35), ("FI", 2001, 8.422)]


def test_a_pandas_index_is_kept_unless_it_counts_rows():
    frame, year = pd.DataFrame(ROWS, columns=HEADINGS), HEADINGS[0]
    for one in (frame.iloc[[2, 0, 1]], frame.set_index(year), frame.set_index(year, drop=False)):
        found = reading(one, area="FI")
        assert (values(found), found.findings) == (CLEAN, [])


def test_what_is_not_a_frame_is_refused():
    with pytest.raises(UsageError, match="not a dict"):
        frame_as_file(catches([1.0]))
