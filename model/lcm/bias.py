"""How far a fit's returns lie from the returns that it was given."""

import numpy as np
import polars as pl

from salmondb.model.lcm.forecast import RECENT
from salmondb.model.lcm.structure import Inputs
from salmondb.schemas.areas import COMPLEXES, units_of
from salmondb.schemas.variables import SEA_AGES


def returns_bias(summary: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    """One row per complex and sea age: the mean bias in `all_years` and in the `last_five_years`.

    A year's bias is the units' summed fitted medians over their summed input medians, less one.
    """
    fitted = summary.filter(quantity="returns", forecast=False).sort("year")
    rows = []
    for complex in COMPLEXES:
        units = [unit for unit in inputs.units if unit in units_of(complex)]
        columns = [inputs.units.index(unit) for unit in units]
        for age, given in zip(SEA_AGES, np.exp(inputs["log_N{}_mu"]), strict=True):
            medians = [fitted.filter(area=unit, age=age)["median"].to_numpy() for unit in units]
            if medians:
                bias = np.sum(medians, axis=0) / given[:, columns].sum(axis=1) - 1
                rows.append((complex, age, bias.mean(), bias[RECENT].mean()))
    return pl.DataFrame(rows, ["area", "age", "all_years", "last_five_years"], orient="row")
