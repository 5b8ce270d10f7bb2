"""Tables with one observation per row: our own, and SalmoGlob's."""

from salmondb.schemas.layouts.base import NOTE, YEAR, Layout

TIDY = Layout(
    name="tidy",
    title="Any variable, one observation per row",
    roles={
        "variable": ("variable", "parameter"),
        "area": ("area",),
        "age": ("age",),
        "year": YEAR,
        "bound": ("bound",),
        "category": ("category",),
        "value": ("value",),
        "missing": ("missing",),
        "basis": ("basis",),
        "note": NOTE,
        "ignored": ("meaning", "revision"),
    },
    required=("variable", "value"),
    shorthands={
        "two_sw_share_of_large_min": ("two_sw_share", None, "min"),
        "two_sw_share_of_large_max": ("two_sw_share", None, "max"),
        "faroes_southern_share_1sw": ("faroes_southern_share", "1SW", None),
        "faroes_southern_share_msw": ("faroes_southern_share", "MSW", None),
        "months_to_faroes_1sw": ("months_to_faroes", "1SW", None),
        "months_to_faroes_msw": ("months_to_faroes", "MSW", None),
        "faroes_prop_1sw": ("faroes_one_sw_share", None, None),
        "faroes_prop_discarded": ("faroes_discarded_share", None, None),
        "faroes_prop_farmed": ("faroes_farmed_share", None, None),
    },
)

SALMOGLOB = Layout(
    name="salmoglob",
    title="SalmoGlob long table",
    roles={
        "version": ("version",),
        "year": ("year",),
        "age": ("age",),
        "area": ("area",),
        "category": ("location",),
        "value": ("value",),
        "variable": ("var_mod",),
        "note": NOTE,
        "ignored": ("type", "metric", "date_time"),
    },
    required=("variable", "value"),
)
