"""Small inputs for the run reconstruction. A range of zero width makes a result exact."""

from salmondb.model.reconstruction import Input, Run
from salmondb.schemas.areas import children
from salmondb.schemas.keys import Key


def given(area, year, age=None, basis="reported", **values):
    """Inputs by variable. A pair is a minimum and a maximum; a dictionary goes by category."""
    inputs = {}
    for variable, content in values.items():
        for category, value in content.items() if isinstance(content, dict) else [(None, content)]:
            pair = isinstance(value, tuple)
            for bound, number in (
                zip(("min", "max"), value, strict=True) if pair else [(None, value)]
            ):
                inputs[Key(variable, area, age, year, bound, category)] = Input(number, basis)
    return inputs


def form(area, year, age="1SW", *, u=0.2, du=0.0, h=0.5, dh=0.0, **values):
    """One age of a European form: the unreported and exploitation rates, and the rest by name."""
    rates = {"exploitation_rate": h, "exploitation_rate_uncertainty": dh}
    if u is not None:
        rates |= {"unreported_rate": u, "unreported_rate_uncertainty": du}
    return given(area, year, age, **rates, **values)


def run_of(*parts, draws=40_000, seed=1):
    return Run({key: value for part in parts for key, value in part.items()}, seed, draws)


def mean(run, *cell):
    return run.summary(*cell).mean


def faroes(year, young, old):
    return (
        form("FAR", year, declared_catch=young, u=0.2)
        | given("FAR", year, "MSW", declared_catch=old)
        | given("FAR", year, wild_share=0.5)
    )


def greenland(year, **origin):
    return given(
        "GLD", year, reported_harvest_t=20, unreported_harvest_t=10, mean_weight_kg=3,
        continent_one_sw_share={"NAC": 0.9, "NEC": 0.8}, **origin,
    )  # fmt: skip


def canada(year, scale=1):
    """Catches of small and large salmon: Labrador 300 and 600, and SFA 3-7 1000 and 2000."""
    inputs = {}
    for size, n in (("small", scale), ("large", 2 * scale)):
        for area in children("LB"):
            inputs |= given(area, year, size, commercial_catch=100 * n)
        inputs |= given("SFA1_7", year, size, commercial_catch=1300 * n)
        inputs |= given("SFA8_14A", year, size, commercial_catch=40 * n)
        inputs |= given("SPM", year, size, declared_catch=7 * n)
        inputs |= given("LB", year, size, subsistence_catch=50 * n)
    return inputs


def nac_returns(year, size):
    """1,200 fish in each of the six regions."""
    inputs = given("US", year, size, returns=1200) | given("LB", year, size, returns=(1200, 1200))
    for unit in ("NF", "GF", "SF"):
        each = 1200 / len(children(unit))
        for area in children(unit):
            inputs |= given(area, year, size, returns=(each, each))
    rivers = dict.fromkeys(["C1", "C2", "C3", "C4", "C5", "C6"], (200, 200))
    rivers |= dict.fromkeys(["first_nations", "other"], (0, 0))
    return inputs | given("QC", year, size, returns=rivers, subsistence_catch=0, commercial_catch=0)
