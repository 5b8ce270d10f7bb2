"""Small tables with a row per area: biology, timing, limits, objectives and indicators."""

from typing import Any

from salmondb.schemas.layouts.base import AREA, NOTE, PERCENT, YEAR, Column, Layout
from salmondb.schemas.variables import SEA_AGES, SMOLT_AGES


def _column(heading: str, variable: str, *aliases: str, **rest: Any) -> Column:
    return Column(heading=heading, variable=variable, aliases=aliases, **rest)


def _by_age(stem: str, variable: str, title: str) -> list[Column]:
    return [
        _column(f"{stem}_{age.lower()}", variable, age=age, title=f"{title} {age}")
        for age in SEA_AGES
    ]


# fmt: off
BIOLOGY = Layout(
    name="biology",
    title="Biological characteristics",
    required=(),
    columns=(
        *(_column(f"smolt_age_{age[0]}", "smolt_age_share", age=age, title=f"Smolt age {age[0]}")
          for age in SMOLT_AGES),
        *_by_age("eggs_per_female", "eggs_per_female", "Eggs per female"),
        *_by_age("prop_female", "female_share", "Share of females"),
        _column("delayed_spawner_share", "delayed_spawner_share", title="Delayed spawner share"),
        *(_column(f"two_sw_share_{bound}", "two_sw_share", bound=bound,
                  title=f"2SW share of large salmon, {bound}") for bound in ("min", "max")),
    ),
)

REFERENCE_TABLES = (
    BIOLOGY,
    Layout(
        name="return-timing",
        title="Return timing",
        roles={"area": AREA, "note": NOTE, "ignored": ("stock_complex",)},
        required=(),
        columns=tuple(_by_age("months", "return_months", "Return time")),
    ),
    Layout(
        name="greenland-composition",
        title="European catch at Greenland by country",
        roles={"area": ("Country",), "note": NOTE},
        required=("area",),
        columns=(_column("MSW", "greenland_country_share", age="MSW"),),
        extra_rows=("Other", "Total"),
    ),
    Layout(
        name="conservation-limits",
        title="Conservation limits",
        roles={"area": AREA, "note": NOTE, "ignored": ("row_type",)},
        required=(),
        columns=tuple(
            _column(f"conservation_limit_{age.lower()}", "conservation_limit",
                    f"spawner_requirement_{age}", f"CL {age}", age=age)
            for age in (*SEA_AGES, "2SW")
        ),
        extra_rows=("Canada Total", "North American Total"),
    ),
    Layout(
        name="management-objectives",
        title="Management objectives",
        roles={"area": AREA, "selector": ("objective",), "note": NOTE},
        required=("selector",),
        columns=(
            _column("value", "objective_returns", age="2SW",
                    when="2SW returns of at least this many fish"),
            _column("value", "objective_multiple", age="2SW",
                    when="2SW returns of at least this multiple of the mean over the base years"),
            _column("first_year", "objective_base_year", age="2SW", bound="min"),
            _column("last_year", "objective_base_year", age="2SW", bound="max"),
        ),
    ),
    Layout(
        name="national-catch",
        title="National catch",
        columns=(_column("national_catch_t", "national_catch_t", "Nominal catch (t)",
                         "Total catch (t)", "Catch (t)", "Tonnes", title="National catch"),),
    ),
    Layout(
        name="indicators",
        title="Indicators and their thresholds",
        roles={"area": AREA, "category": ("indicator",), "note": NOTE,
               "ignored": ("ratio_to_threshold_pct", "indicator_state", "probability_correct",
                           "indicator_score")},
        required=("category",),
        columns=(
            _column("value", "indicator_value", dated=True),
            _column("threshold", "indicator_threshold"),
            _column("true_low_pct", "indicator_true_low", scale=PERCENT, title="True low"),
            _column("true_high_pct", "indicator_true_high", scale=PERCENT, title="True high"),
        ),
    ),
    Layout(
        name="indicator-series",
        title="Indicator series",
        roles={"year": YEAR, "area": AREA, "category": ("indicator",), "age": ("age", "PFA"),
               "note": NOTE},
        required=("year", "category"),
        columns=(_column("value", "indicator_value"),),
    ),
)
# fmt: on
