from pytest import approx

from support.inputs import form, given, mean, run_of


def smolt_ages(area, *shares):
    return [given(area, None, f"{n}FW", smolt_age_share=s) for n, s in enumerate(shares, start=1)]


def test_eggs_sum_both_ages_and_a_years_own_value_wins():
    run = run_of(
        *(form("FI", y, age, declared_catch=800) for y in (2000, 2001) for age in ("1SW", "MSW")),
        given("FI", None, "1SW", female_share=0.1, eggs_per_female=3000),
        given("FI", None, "MSW", female_share=0.7, eggs_per_female=10_000),
        given("FI", 2001, "MSW", female_share=0.5),
    )
    assert mean(run, "eggs", "FI", "all", 2000) == approx(1000 * (300 + 7000))
    assert mean(run, "eggs", "FI", "all", 2001) == approx(1000 * (300 + 5000))


def test_spawners_are_lagged_by_the_smolt_age_plus_two():
    spawners = [given("US", year, "2SW", spawners=(year - 1970) ** 2) for year in range(1971, 1990)]
    run = run_of(*spawners, *smolt_ages("US", 0.25, 0.5, 0, 0, 0, 0.25))
    assert mean(run, "lagged_spawners", "US", "2SW", 1990) == 17**2 / 4 + 16**2 / 2 + 12**2 / 4
    assert mean(run, "lagged_spawners", "US", "2SW", 1978) == 25 / 4 + 16 / 2 + 1 / 4  # 1971 twice
    assert run.exists("lagged_spawners", "US", "2SW", 1992)
    assert not run.exists("lagged_spawners", "US", "2SW", 1993)
