"""Small inputs for the run reconstruction. A range of zero width makes a result exact."""

from salmondb.model.reconstruction import Input, Run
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
