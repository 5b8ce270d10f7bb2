"""Writing Multiannual-data.txt, the parameters of the working group's NEAC model."""

from decimal import Decimal

import polars as pl

from salmondb.etl.files.delimited import decode
from salmondb.etl.limits import Refusal
from salmondb.etl.parse.multiannual import read_names
from salmondb.etl.write.legacy import number_text
from salmondb.schemas.areas import find_area
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import KEY, STAND_INS, Key
from salmondb.schemas.layouts.multiannual import (
    LIST_FILE,
    NAMES_FILE,
    YEAR_NAMES,
    Meaning,
    own_name,
)
from salmondb.schemas.mortality import mortality_in
from salmondb.schemas.variables import DEFAULT_MORTALITY, LATEST_YEAR

Values = dict[Key, tuple[float, str]]  # with the basis

# Released exports must keep their bytes, so a new variable does not join this list.
_VARIABLES = (
    *DEFAULT_MORTALITY,
    "smolt_age_share", "eggs_per_female", "female_share", "delayed_spawner_share",
    "return_months", "months_to_faroes", "months_to_greenland", "conservation_limit",
    "greenland_country_share", "greenland_nec_unit_share", "origin_share_year",
    "faroes_nac_share", "faroes_southern_share", "faroes_genetic_share",
    "faroes_genetic_sample_size", "faroes_share", "faroes_share_se",
)  # fmt: skip
_AMERICA = ("NAC", "LB", "NF", "QC", "GF", "SF", "US")


def multiannual(observations: pl.DataFrame, names: bytes | None = None) -> dict[str, bytes]:
    """Europe's values that hold in every year, and its latest M.

    With a table of `names`, the list has just those names, in their order.
    """
    rows = observations.drop_nulls("value").select(*KEY, "value", "basis").iter_rows()
    stored: Values = {Key(*key): (value, basis) for *key, value, basis in rows}
    european = {key: found for key, found in stored.items() if key.area not in _AMERICA}
    years = [key.year for key in european if key.year and key.variable == "exploitation_rate"]
    values = {key: found for key, found in european.items() if key.year is None}
    if not years and not any(key.variable in _VARIABLES for key in values):
        return {}
    values |= _mortality(stored)
    span = (min(years), max(years)) if years else (None, None)
    lines = [_line(name, year) for name, year in zip(YEAR_NAMES, span, strict=True)]
    if names is None:
        keys = (key for key in values if key.variable in _VARIABLES)
        ordered = sorted(keys, key=lambda key: (_VARIABLES.index(key.variable), own_name(key)))
        lines += [_line(own_name(key), *values[key]) for key in ordered]
    else:
        meanings = _meanings(names)
        lines += [
            _named(name, meanings[name], values) for name in meanings if name not in YEAR_NAMES
        ]
    text = "list(\n" + ",\n".join(lines) + "\n)\n"
    return {LIST_FILE: text.encode()} | ({NAMES_FILE: names} if names else {})


def _mortality(stored: Values) -> Values:
    """Europe's M as the list has it: one value, even where it comes from the yearly form."""
    bases = dict.fromkeys(DEFAULT_MORTALITY, "reported")

    def lookup(key: Key) -> float | None:
        if key not in stored:
            return None
        value, bases[key.variable] = stored[key]
        return value

    latest = zip(DEFAULT_MORTALITY, mortality_in(lookup, "NEC", LATEST_YEAR), strict=True)
    return {Key(variable, "NEC"): (value, bases[variable]) for variable, value in latest}


def _meanings(names: bytes) -> dict[str, Meaning]:
    try:
        return read_names(decode(names, None)[0])
    except Refusal as refusal:
        raise SalmonError(
            f"The table of names cannot be used. {refusal}", code="bad-names"
        ) from None


def _named(name: str, meaning: Meaning, values: Values) -> str:
    if not meaning.variable:
        return "# salmondb does not keep this one. Put its value back.\n" + _line(name, None)
    area = find_area(meaning.area) or meaning.area
    age, bound, category = (label or None for label in meaning[2:5])
    key = Key(meaning.variable, area, age, None, bound, category)
    if key not in values:
        raise SalmonError(
            f"'{name}' stands for {key}, which the warehouse does not hold as a European value for"
            " all years. Load it, or correct its row in the table of names.",
            code="bad-names",
        )
    value, basis = values[key]
    return _line(name, float(Decimal(repr(value)) * Decimal(repr(meaning.scale))), basis)


def _line(name: str, value: float | None, basis: str = "reported") -> str:
    mark = f"# {basis}\n" if basis in STAND_INS else ""
    return f"{mark}{name} <- {number_text(value)}"
