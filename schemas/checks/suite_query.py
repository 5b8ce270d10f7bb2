"""The query whose result the Great Expectations suite validates."""

from salmondb.schemas.catalogue import Catalogue
from salmondb.schemas.checks.allowed import SEPARATOR
from salmondb.schemas.checks.cross_rules import BELOW_ONE, LEAST_SHARE_SLACK, MOST_SHARE_SLACK
from salmondb.schemas.checks.rule import SLACK
from salmondb.schemas.variables import INPUTS

_QUERY = """\
-- One row is one observation, beside the numbers that it is compared with.
with numbers as (
    select variable, area, age, year, bound, category, value
    from observations
    where isfinite(value)
),
-- Variables whose shares sum to 1. With a size, a set is judged only when it is complete.
share_variables (variable, summed_over, size) as (values {share_variables}),
rate_variables (variable, uncertainty) as (values {rate_variables}),
shares as (
    select numbers.*, size,
        concat_ws('|', variable, if(summed_over = 'area', age, area), bound, category) as share_set
    from numbers join share_variables using (variable)
),
-- A share without a year counts in each year that has none of its own.
set_members as (
    select share_set, year, size, value from shares
    union all
    select yearless.share_set, years.year, yearless.size, yearless.value
    from shares as yearless
    join (select distinct share_set, year from shares where year is not null) as years
        using (share_set)
    where yearless.year is null and not exists (
        from shares as own
        where own.share_set = yearless.share_set and own.year = years.year
            and own.area = yearless.area and own.age is not distinct from yearless.age
    )
),
-- Rounding may move each share by half of the last decimal that the set uses.
share_totals as (
    select share_set, year, sum(value) as total,
        count(*) / 2 * min(case {last_decimal} else 1e-6 end) as rounding
    from set_members
    group by share_set, year, size
    having size is null or count(*) = size
),
share_sums as (
    select shares.*, total, least(greatest(rounding, {least}), {most}) + {slack} as tolerance
    from shares
    join share_totals as t
        on t.share_set = shares.share_set and t.year is not distinct from shares.year
),
rates as (
    select o.*, coalesce(width.value, 0) as half_width
    from numbers as o
    join rate_variables using (variable)
    left join numbers as width on width.variable = uncertainty and {same_width}
)
select
    o.variable, o.area, o.age, o.year, o.bound, o.category, o.value, o.missing, o.basis,
    concat_ws('{separator}', o.variable, o.area) as variable_area,
    concat_ws('{separator}', o.variable, o.age) as variable_age,
    concat_ws('{separator}', o.variable, o.bound) as variable_bound,
    concat_ws('{separator}', o.variable, o.category) as variable_category,
    if(o.bound = 'min', maxima.value, null) as range_maximum,
    share_sums.total as share_total,
    1 - share_sums.tolerance as least_share_total,
    1 + share_sums.tolerance as most_share_total,
    rates.value - rates.half_width as lowest_rate,
    rates.value + rates.half_width as highest_rate
from observations as o
left join (from numbers where bound = 'max') as maxima
    on maxima.variable = o.variable and {same_range}
left join share_sums on share_sums.variable = o.variable and {same_share}
left join rates on rates.variable = o.variable and {same_rate}
"""
_LABELS = ("area", "age", "year", "bound", "category")


def suite_query(catalogue: Catalogue) -> str:
    """DuckDB SQL that reads only `observations`. The catalogue's facts are written into it."""
    variables = catalogue.variables.values()
    shares = []
    for variable in variables:
        if over := variable.sums_to_one_over:
            size = len(variable.areas if over == "area" else variable.ages)
            # A model array may be submitted in parts, but an input may not.
            shares.append((variable.name, over, None if variable.name in INPUTS else size))
    rates: dict[str, str | None] = dict.fromkeys(BELOW_ONE)
    rates |= {v.uncertainty_of: v.name for v in variables if v.uncertainty_of}
    return _QUERY.format(
        share_variables=_values(shares),
        rate_variables=_values(list(rates.items())),
        last_decimal=" ".join(
            f"when abs(value - round(value, {places})) < {SLACK} then 1e-{places}"
            for places in range(6)
        ),
        least=LEAST_SHARE_SLACK,
        most=MOST_SHARE_SLACK,
        slack=SLACK,
        separator=SEPARATOR,
        same_width=_same_labels("width"),
        same_range=_same_labels("maxima", but="bound"),
        same_share=_same_labels("share_sums"),
        same_rate=_same_labels("rates"),
    )


def _same_labels(table: str, but: str | None = None) -> str:
    labels = (label for label in _LABELS if label != but)
    return " and ".join(f"{table}.{label} is not distinct from o.{label}" for label in labels)


def _values(rows: list[tuple]) -> str:
    return ", ".join(f"({', '.join(map(_literal, row))})" for row in rows)


def _literal(value: str | int | None) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return "null" if value is None else str(value)
