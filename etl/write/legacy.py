"""The run reconstruction's inputs as the working group keeps them today."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import polars as pl

from salmondb.schemas.areas import AREAS, children
from salmondb.schemas.keys import KEY, Key
from salmondb.schemas.layouts.base import YEAR, Column, Layout
from salmondb.schemas.layouts.nac import BUGS_TWINS, FIRST_YEAR, NAC_BUGS
from salmondb.schemas.layouts.neac import FORM_OF, NEAC_FORMS

BUGS_FILE = "nac-inputs.bugs.txt"
Values = dict[Key, float | None]  # None where a reason for no value is stored


def _values(observations: pl.DataFrame) -> Values:
    rows = observations.select(*KEY, "value").iter_rows()
    return {Key(*key): value for *key, value in rows}


def _years(values: Values, columns: Sequence[Column], area: str) -> list[int]:
    series = {column.key(area, None) for column in columns}
    return sorted({key.year for key in values if key.year and key._replace(year=None) in series})


def _row(layout: Layout, area: str, year: int, values: Values) -> list[float | None]:
    """One year's numbers in the file's units, with the form's placeholders put back."""
    numbers = []
    for column in layout.columns:
        key = column.key(area, year)
        value = values.get(key)
        value = values.get(key._replace(year=None)) if value is None else value
        numbers.append(None if value is None else column.in_file(value))
    place = {column.heading: index for index, column in enumerate(layout.columns)}
    given = {heading for heading, index in place.items() if numbers[index] is not None}
    for rule in layout.placeholders:
        vacant = all(numbers[place[heading]] is None for heading in rule.numbers)
        if vacant and rule.first <= year <= rule.last and given.issuperset(rule.beside):
            for heading, number in rule.numbers.items():
                numbers[place[heading]] = number
    return numbers


def number_text(number: float | None) -> str:
    """Every digit and no exponent, which R, BUGS and Excel all read."""
    return "NA" if number is None else f"{Decimal(repr(number)).normalize():f}"


def annual_data(
    observations: pl.DataFrame, annex_names: Mapping[str, str] | None = None
) -> dict[str, bytes]:
    """An Annual-data file, tab-delimited and headed as printed, for each area that has data.

    `annex_names` gives each area's part of its file's name, by default as it is today.
    """
    if annex_names is None:
        annex_names = {area: str(AREAS[area].annex_name) for area in FORM_OF}
    values, files = _values(observations), {}
    # Greenland's 1970 is only a row of placeholders in the NAC tables.
    rowed = {key: v for key, v in values.items() if v is not None or key.year != FIRST_YEAR}
    for area, annex_name in annex_names.items():
        form = FORM_OF.get(area, NEAC_FORMS[0])
        if years := _years(rowed, form.columns, area):
            rows = [[YEAR[0], *(column.heading for column in form.columns)]]
            rows += [
                [str(year), *map(number_text, _row(form, area, year, values))]
                for year in range(years[0], years[-1] + 1)
            ]
            text = "".join("\t".join(row) + "\n" for row in rows)
            files[f"Annual-data-{annex_name}.txt"] = text.encode()
    return files


def _with_joint_catch(values: Values) -> Values:
    """The list has one series for Labrador and SFA 3-7, which newer tables give apart."""
    joint = {}
    for key, catch in values.items():
        if (key.variable, key.area) == ("commercial_catch", "SFA3_7") and catch is not None:
            total = values.get(key._replace(area="LB"))
            parts = [values.get(key._replace(area=area)) for area in children("LB")]
            if total is not None or None not in parts:
                labrador = sum(filter(None, parts)) if total is None else total
                joint[key._replace(area="SFA1_7")] = labrador + catch
    return values | joint


def nac_bugs(observations: pl.DataFrame) -> dict[str, bytes]:
    """One BUGS list. Every vector starts in 1970, since the group's code indexes years from it."""
    values = _with_joint_catch(_values(observations))
    known = [year for year in _years(values, NAC_BUGS.columns, "") if year >= FIRST_YEAR]
    if not known:
        return {}
    years = range(FIRST_YEAR, known[-1] + 1)
    series = zip(*(_row(NAC_BUGS, "", year, values) for year in years), strict=True)
    vectors: dict[str, Sequence[float | None]] = {}
    for column, numbers in zip(NAC_BUGS.columns, series, strict=True):
        vectors[column.heading] = vectors[BUGS_TWINS.get(column.heading, column.heading)] = numbers
    entries = (
        f"{name} = c({', '.join(map(number_text, vector))})" for name, vector in vectors.items()
    )
    body = ",\n".join(entries)
    return {BUGS_FILE: f"# Years {years[0]} to {years[-1]}\nlist(\n{body}\n)\n".encode()}
