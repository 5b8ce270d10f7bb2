"""Each North American case, against a result worked out by hand from docs/reconstruction.md."""

from pytest import approx

from support.inputs import given, mean, run_of


def labrador(size, rate=(0.8, 0.8)):
    areas = zip(("SFA1", "SFA2", "SFA14B"), (1000, 2000, 1000), (0.7, 0.5, 0.3), strict=True)
    return [
        *(
            given(a, 1990, size, commercial_catch=n, labrador_origin_share=(p, p))
            for a, n, p in areas
        ),
        given("LB", 1990, size, commercial_exploitation_rate=rate),
    ]


def test_labrador_returns_are_what_the_commercial_fishery_left():
    # 2000 Labrador fish were 80% of those present, so 500 escaped.
    assert mean(run_of(*labrador("large")), "returns", "LB", "large", 1990) == approx(500)


def test_labradors_small_salmon_lose_their_immature_share():
    small = mean(run_of(*labrador("small")), "returns", "LB", "small", 1990)
    assert small == approx(500 * 0.85, rel=0.001)


def test_one_exploitation_rate_serves_all_of_labrador():
    returns = run_of(*labrador("large", (0.5, 0.8))).summary("returns", "LB", "large", 1990)
    assert returns.q95 == approx(2000 * (1 - 0.515) / 0.515, rel=0.005)


def test_labrador_uses_its_bounds_from_1998_and_loses_a_tenth_of_released_fish():
    run = run_of(
        given("LB", 1998, "large", returns=(5000, 5000), angling_catch=300, released_catch=1000),
        given("LB", 1998, two_sw_share=(0.6, 0.6)),
    )
    assert mean(run, "spawners", "LB", "large", 1998) == approx(4600)
    assert mean(run, "returns", "LB", "2SW", 1998) == approx(3000)


def test_labradors_spawners_are_never_negative():
    run = run_of(given("LB", 1998, "large", returns=(10, 10), angling_catch=30, released_catch=0))
    assert mean(run, "spawners", "LB", "large", 1998) == 0


def test_quebec_adds_harvests_but_not_the_sport_catch_from_1984():
    rivers = {f"C{n}": (100 * n, 100 * n) for n in range(1, 7)}
    inputs = given(
        "QC", 1984, "large",
        returns=rivers | {"first_nations": (20, 20), "other": (3, 3), None: (9, 9)},
        spawners=dict.fromkeys(rivers, (50, 50)),
        subsistence_catch=4000, commercial_catch=50_000, angling_catch=777,
    )  # fmt: skip
    run = run_of(inputs, given("QC", 1983, "large", returns=(7, 7)))
    assert mean(run, "returns", "QC", "large", 1984) == approx(2100 + 23 + 54_000)
    assert mean(run, "spawners", "QC", "large", 1984) == approx(300)
    assert mean(run, "returns", "QC", "large", 1983) == approx(7)


def test_returns_and_spawners_share_a_position_while_areas_are_independent():
    run = run_of(
        *(
            given(a, 2000, "small", returns=(100, 700), spawners=(60, 660))
            for a in ("SFA19_21", "SFA23")
        )
    )
    returns, catch = (run.summary(q, "SF", "small", 2000) for q in ("returns", "homewater_catch"))
    assert (returns.mean, returns.sd) == approx((800, (2 * 600**2 / 12) ** 0.5), rel=0.01)
    assert (catch.mean, catch.sd) == approx((80, 0), abs=1e-9)


def test_us_spawners_beyond_the_returns_are_stocked_fish_and_no_negative_catch():
    run = run_of(given("US", 2000, "large", returns=500, spawners=1700))
    assert mean(run, "stocked_spawners", "US", "large", 2000) == 1200
    assert mean(run, "homewater_catch", "US", "large", 2000) == 0
