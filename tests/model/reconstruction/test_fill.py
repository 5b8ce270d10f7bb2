from math import log

import pytest
from pytest import approx

from salmondb import SalmonError
from salmondb.model.reconstruction import Input
from salmondb.model.reconstruction.fill import Filler
from salmondb.schemas.keys import KEY, Key
from salmondb.workflows.filling import filled as observations_of
from support.inputs import form, given, run_of

YEARS = range(2000, 2012)
CATCH = dict(
    zip(YEARS, [900, 1100, 700, 1300, 800, 1000, 1200, 600, 1400, 950, 750, 1250], strict=True)
)
TONNES = dict(
    zip(range(2000, 2014), [9, 10, 8, 12, 9, 11, 11, 7, 13, 9, 8, 14, 6, 20], strict=True)
)


def history(dh=0.1):
    inputs = {}
    for year in YEARS:
        for age in ("1SW", "MSW"):
            inputs |= form("FI", year, age, declared_catch=CATCH[year], dh=dh)
    for year, tonnes in TONNES.items():
        inputs |= given("FI", year, national_catch_t=tonnes)
    return inputs


def fill(inputs, year):
    return {key: value for key, (value, _) in Filler(inputs, "FI", 1, 20_000).fill(year).items()}


def guess(year, last):
    window = range(last - 4, last + 1)
    return sum(CATCH[y] for y in window) * TONNES[year] / sum(TONNES[y] for y in window)


def imputed(filled):
    return {key: Input(value, "imputed") for key, value in filled.items()}


def test_catches_are_scaled_by_the_national_total_and_rates_carry_forward():
    filled = fill(history() | given("FI", 2011, "1SW", exploitation_rate=0.3), 2012)
    assert filled[Key("declared_catch", "FI", "1SW", 2012)] == approx(4950 * 6 / 51)
    assert filled[Key("exploitation_rate", "FI", "1SW", 2012)] == 0.3


@pytest.mark.parametrize("lag", [1, 2])
def test_the_error_is_cross_validated_at_the_years_own_lag(lag):
    filled = fill(history(), 2011 + lag)
    errors = [log(guess(year, year - lag) / CATCH[year]) ** 2 for year in range(2007, 2012)]
    # The variance of log H, for H uniform on (0.4, 0.6).
    gamma = 1 - 0.4 * 0.6 * (log(0.6 / 0.4) / 0.2) ** 2
    assert filled[Key("fill_error_variance", "FI", "1SW", 2011 + lag)] == approx(sum(errors) / 5)
    assert filled[Key("fill_model_variance", "FI", "1SW", 2011 + lag)] == approx(gamma, rel=0.02)


def test_a_fill_never_uses_filled_values():
    assert fill(history() | imputed(fill(history(), 2012)), 2013) == fill(history(), 2013)


@pytest.mark.parametrize("dh", [0.1, 0], ids=["stretched", "gamma is zero"])
def test_the_variance_of_log_returns_becomes_r_plus_gamma(dh):
    filled = fill(history(dh), 2012)
    r, gamma = (filled[Key(f"fill_{n}_variance", "FI", "1SW", 2012)] for n in ("error", "model"))
    plain = {key: value for key, value in filled.items() if not key.variable.startswith("fill_")}
    for quantity in ("returns", "spawners"):
        wide, narrow = (
            run_of(imputed(inputs)).summary(quantity, "FI", "1SW", 2012)
            for inputs in (filled, plain)
        )
        assert wide.log_mean == approx(narrow.log_mean, abs=0.002)
        assert wide.log_sd > narrow.log_sd
        if quantity == "returns":
            assert wide.log_sd**2 == approx(r + gamma, rel=0.03)


def test_a_missing_national_total_is_named():
    with pytest.raises(SalmonError, match="national catch of Finland in tonnes for 2014"):
        fill(history(), 2014)


def test_recency_halves_a_years_weight_every_two_years():
    filled = Filler(history(), "FI", 1, 100, "recency").fill(2012)
    weights = {year: 2 ** ((year - 2011) / 2) for year in YEARS}
    fish, tonnes = (sum(w * of[y] for y, w in weights.items()) for of in (CATCH, TONNES))
    assert filled[Key("declared_catch", "FI", "1SW", 2012)][0] == approx(fish / tonnes * 6)


def iceland():
    """Two units whose shares of 1,000 fish swing between 0.3, 0.3, 0.2, 0.2 and the reverse."""
    inputs = {}
    for year in YEARS:
        south = 300 if year % 2 else 200
        for age in ("1SW", "MSW"):
            inputs |= form("IC_SW", year, age, declared_catch=south)
            inputs |= form("IC_NE", year, age, declared_catch=500 - south)
        inputs |= given("IC", year, national_catch_t=3)
    return inputs | given("IC", 2012, national_catch_t=6)


def test_a_dirichlet_split_sums_to_the_national_catch_in_every_draw():
    rows = observations_of(iceland(), "IC", [2012], "dirichlet").select(*KEY, "value").iter_rows()
    values = {Key(*key): value for *key, value in rows}
    # Each trial projects shares of 0.24 and 0.26, where 0.3 and 0.2 were reported.
    weight = 3 / (2 * 0.06**2 / 0.24 + 2 * 0.06**2 / 0.26) - 1
    assert values[Key("fill_split_weight", "IC_SW", "1SW", 2012)] == approx(0.26 * weight)
    run = run_of(imputed(values))
    total = sum(run.draws("homewater_catch", "IC", age, 2012) for age in ("1SW", "MSW"))
    assert (total.min(), total.max()) == approx((2000 / 0.8, 2000 / 0.8))
    part = run.summary("homewater_catch", "IC_SW", "1SW", 2012)
    sd = (0.26 * 0.74 / (weight + 1)) ** 0.5
    assert (part.mean, part.sd) == approx((2500 * 0.26, 2500 * sd), rel=0.02)


def test_a_dirichlet_split_needs_the_whole_country():
    with pytest.raises(SalmonError, match="Name the country"):
        observations_of(iceland(), "IC_SW", [2012], "dirichlet")
    reported = [form("IC_NE", 2012, age, declared_catch=9) for age in ("1SW", "MSW")]
    with pytest.raises(SalmonError, match="needs all of Iceland to lack its catch in 2012"):
        observations_of(iceland() | reported[0] | reported[1], "IC", [2012], "dirichlet")
