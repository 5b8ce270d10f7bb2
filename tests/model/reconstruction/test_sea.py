"""Sea catches and PFA, against results worked out by hand from docs/reconstruction.md."""

from math import exp

from pytest import approx

from salmondb.schemas.areas import NAC_UNITS, NEAC_UNITS
from support.inputs import canada, faroes, form, given, greenland, mean, nac_returns, run_of


def test_the_faroes_catch_is_wild_fish_and_only_1sw_fish_go_unreported():
    run = run_of(faroes(1990, 1600, 5000))
    ages = ("maturing", "non_maturing", "MSW")
    assert [mean(run, "faroes_catch", "NEC", a, 1990) for a in ages] == approx([780, 220, 2500])


def test_greenlands_fish_are_split_by_scales_where_there_is_no_sample():
    run = run_of(greenland(1990, nac_share=(0.7, 0.7)))
    areas = ("NAC", "NEC", "Atlantic")
    assert [mean(run, "greenland_catch", a, "1SW", 1990) for a in areas] == approx(
        [6300, 2400, 8700]
    )


def test_greenlands_fish_are_split_by_a_beta_of_the_sample():
    run = run_of(greenland(2005, sampled_fish={"NAC": 60, "NEC": 40}, nac_share=(0.1, 0.1)))
    catch = run.summary("greenland_catch", "NAC", "1SW", 2005)
    assert (catch.mean, catch.sd) == approx((9000 * 0.6, 9000 * (0.24 / 101) ** 0.5), rel=0.01)


def test_canadian_catches_are_split_by_age_and_origin():
    # q averages 0.2, f 0.15 and af 0.075; 70% is of Labrador origin to 1997, and 95% after.
    run = run_of(canada(1997), canada(1998))
    labrador = {"maturing": 420 * 0.85 + 70 * 0.925, "2SW": 0.8 * 700}
    expected = {
        ("newfoundland_catch", "maturing", 1997): 1400 * 0.85,
        ("newfoundland_catch", "2SW", 1997): 1600,
        ("labrador_origin_catch", "maturing", 1997): 0.7 * labrador["maturing"],
        ("labrador_origin_catch", "2SW", 1998): 0.95 * labrador["2SW"],
        ("other_origin_catch", "maturing", 1997): 0.3 * labrador["maturing"] + 47,
        ("other_origin_catch", "2SW", 1998): 0.05 * labrador["2SW"] + 94,
        ("non_maturing_catch", "non_maturing", 1997): 1820 * 0.15 + 70 * 0.075,
    }
    found = {(q, age, year): mean(run, q, "NAC", age, year) for q, age, year in expected}
    assert found == approx(expected, rel=0.004)


def test_loaded_totals_replace_the_sum_and_the_difference():
    run = run_of(canada(2000), given("LB", 2000, "large", commercial_catch=1000))
    assert mean(run, "commercial_catch", "SFA3_7", "large", 2000) == 1600
    run = run_of(canada(2000), given("SFA3_7", 2000, "large", commercial_catch=5))
    assert mean(run, "commercial_catch", "SFA3_7", "large", 2000) == 5


def test_north_american_pfa_puts_back_each_catch_at_its_own_time():
    def raised(months):  # E[exp(months x M)], for a normal M
        return exp(0.03 * months + (0.005 * months) ** 2 / 2)

    run = run_of(
        nac_returns(2000, "small"), nac_returns(2001, "large"), canada(2000), canada(2001),
        greenland(2000, nac_share=(0.7, 0.7)),
    )  # fmt: skip
    maturing_catch = 1820 * 0.85 + 70 * 0.925 + 47
    second_year_catch = 0.8 * 2700 + 94
    first_year_catch = 6300 + 1820 * 0.15 + 70 * 0.075
    assert mean(run, "pfa", "NAC", "maturing", 2000) == approx(
        7200 * raised(8) + maturing_catch * raised(7), rel=0.002
    )
    assert mean(run, "pfa", "NAC", "non_maturing", 2000) == approx(
        7200 * raised(18) + second_year_catch * raised(17) + first_year_catch * raised(7), rel=0.002
    )
    regions = [mean(run, "pfa", unit, "maturing", 2000) for unit in NAC_UNITS]
    assert regions[1:] == approx([regions[1]] * 5)
    assert regions[0] > regions[1] + 400  # Labrador's own catch goes to Labrador


def test_european_pfa_puts_back_a_units_share_of_each_catch():
    def raised(months):  # E[exp(months x M)], for M uniform on (0.02, 0.04)
        return (exp(0.04 * months) - exp(0.02 * months)) / (0.02 * months)

    plain = [unit for unit in NEAC_UNITS if unit[:2] not in ("FR", "EW", "IR", "NI", "SC")]
    run = run_of(
        *(
            form(unit, year, age, declared_catch=800, declared_returns=1600)  # 2,000 returns each
            for unit in plain for year in (2001, 2002) for age in ("1SW", "MSW")
        ),
        faroes(2001, 1600, 999), faroes(2002, 999, 5000), greenland(2001, nac_share=(0.7, 0.7)),
        given("FI", None, "1SW", return_months=6.5),
        given("FI", None, "MSW", return_months=6, greenland_country_share=0.05),
        given("NEC", None, "1SW", faroes_southern_share=0.45, months_to_faroes=0.5),
        given("NEC", None, "MSW", faroes_southern_share=0.12, months_to_faroes=14),
        given("Atlantic", None, months_to_greenland=9),
    )  # fmt: skip
    young, old = 0.55 / 11, 0.88 / 11  # one of eleven equal northern units
    assert mean(run, "pfa", "FI", "maturing", 2001) == approx(
        2000 * raised(6.5) + 780 * young * raised(0.5), rel=0.001
    )
    assert mean(run, "pfa", "FI", "non_maturing", 2001) == approx(
        2000 * raised(18) + 2400 * 0.05 * raised(9) + 220 * young * raised(0.5)
        + 2500 * old * raised(14),
        rel=0.002,
    )  # fmt: skip
