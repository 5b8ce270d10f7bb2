"""The life cycle arrays as SalmoGlob's uploads: one long CSV per variable."""

import polars as pl

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.contracts.base import Array
from salmondb.schemas.layouts import salmoglob as labels
from salmondb.schemas.layouts.salmoglob import label


def _table(array: Array, cells: pl.DataFrame) -> pl.DataFrame:
    name, area = array.name, pl.col("area")
    if "country" in array.dimensions:
        area = labels.COUNTRY_PREFIX + area.replace_strict(labels.COUNTRY_NAMES)
    return cells.select(
        year=pl.col("year").cast(pl.String).fill_null("NA"),
        type=pl.lit(label(name, labels.TYPES)),
        age=pl.col("age").fill_null(label(name, labels.AGES)),
        area=area.fill_null(label(name, labels.FISHERY_NAMES, array.area)),
        location=pl.col("category").fill_null(label(name, labels.LOCATIONS)),
        metric=pl.lit(label(name, labels.METRICS)),
        # Python's shortest form of a number is exact, and the same in every version.
        value=pl.Series([repr(value + 0.0) for value in cells["value"]], dtype=pl.String),
        var_mod=pl.lit(name),
    )


def write(cells: pl.DataFrame, catalogue: Catalogue) -> dict[str, bytes]:
    """`cells` has the columns array, year, area, age, category and value, in the order to write."""
    arrays = {array.name: array for array in catalogue.lcm.arrays}
    parts = cells.drop_nulls("value").partition_by("array", as_dict=True)
    return {
        f"{name}.csv": _table(arrays[name], part).write_csv().encode()
        for (name,), part in parts.items()
    }
