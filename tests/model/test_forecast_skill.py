from math import log

import polars as pl
import pytest

from salmondb.model.retrospective import rank, set_beside, skill


def summary(last_fitted, quantity="pfa", **medians):
    """Medians by year, as y2010=100, in intervals of 0.8 to 1.25 times them."""
    return pl.DataFrame(
        {"year": [int(name[1:]) for name in medians], "median": list(map(float, medians.values()))}
    ).with_columns(
        quantity=pl.lit(quantity),
        area=pl.lit("NAC"),
        age=pl.lit(None, pl.String),
        forecast=pl.col("year") > last_fitted,
        q05=0.8 * pl.col("median"),
        q95=1.25 * pl.col("median"),
    )


def test_forecasts_meet_later_estimates_and_never_later_forecasts():
    full = summary(2012, y2010=90, y2011=100, y2012=200, y2013=999)
    forecasts = set_beside(
        full,
        {
            2011: summary(2010, y2009=7, y2010=50, y2011=110, y2012=100, y2013=100),
            2012: summary(2011, y2011=100, y2012=220, y2013=100),
        },
    )
    assert forecasts.select("last_year", "year", "years_ahead", "baseline", "covered").rows() == [
        (2011, 2011, 1, 50, True),
        (2011, 2012, 2, 50, False),
        (2012, 2012, 1, 100, True),
    ]
    near, far = skill(forecasts, "years_ahead").rows()
    assert near == pytest.approx((1, 2, log(1.1), log(1.1), 1, -log(2), log(2)))
    assert far == pytest.approx((2, 1, -log(2), log(2), 0, -log(4), log(4)))


def test_productivity_is_already_a_log():
    forecasts = set_beside(
        summary(2011, "productivity", y2011=-0.5),
        {2011: summary(2010, "productivity", y2010=0.1, y2011=0.25)},
    )
    assert forecasts.select("error", "baseline_error").row(0) == pytest.approx((0.75, 0.6))


def test_models_and_the_naive_forecast_are_ranked_by_absolute_error():
    full = summary(2011, y2010=50, y2011=100)
    forecasts = {
        name: set_beside(full, {2011: summary(2010, y2010=50, y2011=guess)})
        for name, guess in {"far": 400, "near": 90}.items()
    }
    assert rank(forecasts).rows() == [
        (1, "near", 1, pytest.approx(log(0.9)), pytest.approx(-log(0.9)), 1),
        (2, "naive", 1, pytest.approx(-log(2)), pytest.approx(log(2)), None),
        (3, "far", 1, pytest.approx(log(4)), pytest.approx(log(4)), 0),
    ]
