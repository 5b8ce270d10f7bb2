"""The arrays of neac_pfa_2015, worked out by hand from the inputs."""

from math import log

import pytest
from pytest import approx

RELEASE = "wgnas-2015"
NORWAY = ("NO_SE", "NO_SW", "NO_MI", "NO_NO")


@pytest.fixture(scope="module")
def neac(demo):
    return demo.arrays("neac_pfa_2015", at=RELEASE)


@pytest.fixture(scope="module")
def given(demo):
    """An input of a year, else the one for all years."""
    query = "select variable, area, age, year, category, value from observations"
    values = {tuple(key): value for *key, value in demo.sql(query, at=RELEASE).rows()}

    def given(variable, area, age=None, year=None, category=None):
        every_year = values.get((variable, area, age, None, category))
        return values.get((variable, area, age, year, category), every_year)

    return given


def inverse_moments(middle, half_width):
    """The means of 1/x and of 1/x², for a uniform x."""
    low, high = middle - half_width, middle + half_width
    return log(high / low) / (high - low) if half_width else 1 / middle, 1 / (low * high)


def by_hand(given, unit, age, year):
    """The mean and SD of returns, and the mean of spawners, on the plain European form."""
    catch = given("declared_catch", unit, age, year)
    u, du, h, dh = (
        given(f"{rate}_rate{end}", unit, age, year)
        for rate in ("unreported", "exploitation")
        for end in ("", "_uncertainty")
    )
    declared, caught = inverse_moments(1 - u, du), inverse_moments(h, dh)
    mean = catch * declared[0] * caught[0]
    return mean, (catch**2 * declared[1] * caught[1] - mean**2) ** 0.5, mean - catch * declared[0]


def test_finlands_returns_follow_from_its_form(neac):
    # In 2014: 19,495 fish declared, 25 +- 5% unreported, 50 +- 10% exploited.
    mean = 19_495 * log(0.8 / 0.7) / 0.1 * log(0.6 / 0.4) / 0.2
    sd = (19_495**2 / (0.7 * 0.8) / (0.4 * 0.6) - mean**2) ** 0.5
    assert neac.north_country_returns_1sw_mean.loc[2014, "FI"] == approx(mean, rel=0.005)
    assert neac.north_country_returns_1sw_sd.loc[2014, "FI"] == approx(sd, rel=0.03)


def test_a_country_adds_its_units_means_and_variances(neac, given):
    means, sds, _ = zip(*(by_hand(given, unit, "MSW", 2005) for unit in NORWAY), strict=True)
    sd = sum(sd**2 for sd in sds) ** 0.5
    assert neac.north_country_returns_msw_mean.loc[2005, "NO"] == approx(sum(means), rel=0.005)
    assert neac.north_country_returns_msw_sd.loc[2005, "NO"] == approx(sd, rel=0.03)


@pytest.mark.parametrize("side", ["south", "north"])
def test_a_complex_is_the_sum_of_its_countries(neac, side):
    names = [name for name in neac if name.startswith(f"{side}_country") and name.endswith("mean")]
    assert len(names) == 7
    for name in names:
        whole = neac[name.replace("_country", "")].values
        assert whole == approx(neac[name].values.sum(axis=1)), name


@pytest.mark.parametrize("year", [2000, 2017, 2018])
def test_lagged_eggs_are_in_thousands_and_use_no_spawners_after_the_span(neac, given, year):
    eggs = 0
    for smolt_age in range(1, 7):
        spawned = min(year - smolt_age - 2, 2014)
        eggs += given("smolt_age_share", "SW", f"{smolt_age}FW", spawned) * sum(
            by_hand(given, "SW", age, spawned)[2]
            * given("female_share", "SW", age, spawned)
            * given("eggs_per_female", "SW", age, spawned)
            for age in ("1SW", "MSW")
        )
    assert neac.north_country_lagged_eggs_mean.loc[year, "SW"] == approx(eggs / 1000, rel=0.01)


def test_the_faroes_catch_is_split_by_maturity_and_origin(neac, given):
    wild = given("wild_share", "FAR", year=1991)
    u, du = (given(f"unreported_rate{end}", "FAR", "1SW", 1991) for end in ("", "_uncertainty"))
    young = given("declared_catch", "FAR", "1SW", 1991) * wild * inverse_moments(1 - u, du)[0]
    old = given("declared_catch", "FAR", "MSW", 1991) * wild
    assert min(young, old) > 0
    for series, age, fish in (
        ("maturing", "1SW", 0.78 * young),
        ("non_maturing", "1SW", 0.22 * young),
        ("msw", "MSW", old),
    ):
        southern = given("faroes_southern_share", "NEC", age)
        for side, share in (("south", southern), ("north", 1 - southern)):
            assert neac[f"{side}_faroes_{series}_mean"].loc[1991] == approx(fish * share, rel=0.002)


def test_a_country_has_its_share_of_the_european_catch_at_greenland(neac, given):
    tonnes = sum(
        given(f"{kind}_harvest_t", "GLD", year=2014) for kind in ("reported", "unreported")
    )
    american, european = (given("sampled_fish", "GLD", None, 2014, c) for c in ("NAC", "NEC"))
    fish = 1000 * tonnes / given("mean_weight_kg", "GLD", year=2014)
    fish *= european / (american + european)
    fish *= given("continent_one_sw_share", "GLD", None, 2014, "NEC")
    irish = fish * given("greenland_country_share", "IR", "MSW")
    assert neac.south_country_greenland_mean.loc[2014, "IR"] == approx(irish, rel=0.005)


def test_months_to_return_are_weighted_by_the_last_ten_years_returns(demo, neac, given):
    assert neac.north_country_months_to_return_1sw.loc["FI"] == 6.5
    assert neac.north_country_months_to_return_msw.loc["FI"] == 12 + 6
    query = """select area, sum(mean) from returns
        where area in ('SC_WE', 'SC_EA') and age = '1SW' and year between 2005 and 2014
        group by area"""
    fish = dict(demo.sql(query, at=RELEASE).rows())
    months = {unit: given("return_months", unit, "1SW") for unit in fish}
    assert len(set(months.values())) == 2
    weighted = sum(fish[unit] * months[unit] for unit in fish) / sum(fish.values())
    assert neac.south_country_months_to_return_1sw.loc["SC"] == approx(weighted, abs=1e-6)
    assert neac.months_to_faroes_msw == given("months_to_faroes", "NEC", "MSW")


def test_each_complex_starts_in_its_own_year(neac):
    years = [neac[f"{side}_{axis}"] for side in ("south", "north") for axis in ("year", "pfa_year")]
    spans = [(int(axis[0]), int(axis[-1])) for axis in years]
    assert spans == [(1978, 2014), (1978, 2018), (1991, 2014), (1991, 2018)]
