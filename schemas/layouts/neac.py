"""The NEAC forms of the Stock Annex, Appendix 3, with their headings as printed."""

from typing import Any

from salmondb.schemas.areas import NEAC_UNITS, units_of
from salmondb.schemas.layouts.base import PERCENT, Column, Layout, greenland_placeholders
from salmondb.schemas.variables import SEA_AGES


def _column(heading: str, variable: str, **rest: Any) -> Column:
    return Column(heading=heading, variable=variable, **rest)


def _by_age(heading: str, variable: str) -> tuple[Column, ...]:
    return tuple(_column(heading.format(age), variable, age=age) for age in SEA_AGES)


def _rates(variable: str, heading: str) -> tuple[Column, ...]:
    """Each age's estimate and uncertainty, which some forms print without the last word."""
    return tuple(
        _column(text, name, age=age, scale=PERCENT, aliases=(text.removesuffix(" salmon"),))
        for age in SEA_AGES
        for text, name in (
            (f"Estimated {heading} {age} salmon", variable),
            (f"Uncertainty in {heading} {age} salmon", f"{variable}_uncertainty"),
        )
    )


def _printed(column: Column, heading: str, follows: Column | None = None) -> Column:
    """A column under a shortened heading."""
    changes = {"heading": heading, "title": column.heading, "follows": follows and follows.label}
    return Column.model_validate(dict(column) | changes)


def _form(name: str, title: str, areas: tuple[str, ...], *columns: Column, **rest: Any) -> Layout:
    return Layout(name=name, title=title, areas=areas, columns=columns, dash_is_zero=True, **rest)


_CATCH = _by_age("Declared catch {} salmon", "declared_catch")
_NETS = _by_age("Declared net catch {} salmon", "declared_net_catch")
_UNREPORTED = _rates("unreported_rate", "% unreported catch of")
_EXPLOITATION = _rates("exploitation_rate", "exploitation rate (%) -")
_RATES = (*_UNREPORTED, *_EXPLOITATION)
_MORTALITY = _column("Natural mortality after 1st sea winter (M)", "natural_mortality")

_NORTH_EAST = "Declared catch in NE coastal fishery"
_SCOTTISH = "Estimated proportion Scottish fish in NE fishery"
_CUT_SHORT = "Uncertainty in % unreported catch of"
_SCALES = "Estimated {}' proportion of NAC fish (from scale analysis)"
_GENETICS = "No. Fish identified as {} (from genetic analysis)"

# fmt: off
_EW_1SW = _printed(_UNREPORTED[0], "Estimated % unreported catch of 1SW")
_EW_MSW = _printed(_UNREPORTED[2], "Estimated % unreported catch of MSW")
_EW_NORTH_EAST = _column("Estimated % unreported catch in NE fishery",
                         "north_east_unreported_rate", scale=PERCENT)
_EW_SCOTTISH = _column(_SCOTTISH, "north_east_scottish_share", category="total",
                       title=f"{_SCOTTISH} (total)", follows=_EW_NORTH_EAST.label)

# An area's own form is the last that lists it.
NEAC_FORMS = (
    _form("neac-plain", "NEAC stock unit",
          tuple(unit for unit in NEAC_UNITS if unit not in ("EW", *units_of("NI"))),
          *_CATCH, *_RATES),
    _form("neac-ireland", "Ireland", ("IR",), *_CATCH, *_RATES, *_NETS,
          *_by_age("Catch and release {} salmon", "released_catch"),
          *_by_age("{} salmon in Small rivers", "small_river_returns"),
          *_by_age("{} salmon in closed rivers", "closed_river_returns")),
    _form("neac-england-wales", "England & Wales", ("EW",),
          _column("Declared total catch", "declared_catch", age="all"),
          _column("Estimated proportion 1SW (total)", "one_sw_share"),
          _column(f"{_NORTH_EAST} total", "north_east_catch", category="total"),
          _column(f"{_NORTH_EAST} - drift nets", "north_east_catch", category="drift_nets"),
          _column(f"{_NORTH_EAST} - T/J nets", "north_east_catch", category="tj_nets"),
          _column("Estimated proportion 1SW (NE fishery)", "north_east_one_sw_share"),
          _EW_1SW, _printed(_UNREPORTED[1], _CUT_SHORT, follows=_EW_1SW),
          _EW_MSW, _printed(_UNREPORTED[3], _CUT_SHORT, follows=_EW_MSW),
          *_EXPLOITATION[:3],
          _printed(_EXPLOITATION[3], "Uncertainty in exploitation rate (%) - MSW"),
          _EW_NORTH_EAST, _EW_SCOTTISH,
          _column(_SCOTTISH, "north_east_scottish_share", category="drift_nets",
                  title=f"{_SCOTTISH} (drift nets)", follows=_EW_SCOTTISH.label),
          _column(f"{_SCOTTISH} (T/J)", "north_east_scottish_share", category="tj_nets")),
    _form("neac-northern-ireland", "Northern Ireland", units_of("NI"),
          *_NETS, *_by_age("Declared rod catch {} salmon", "declared_rod_catch"), *_RATES),
    _form("neac-pechora", "Pechora River", ("RU_RP",),
          *_CATCH, *_by_age("Return estimate {} salmon", "declared_returns"), *_RATES),
    _form("neac-kola-white-sea", "Kola / White Sea", ("RU_KW",),
          *_CATCH, *_by_age("Catch {} following-year spawners", "delayed_spawner_catch"), *_RATES),
    _form("faroes", "Faroes", ("FAR",),
          *_by_age("Catch {} salmon", "declared_catch"), *_UNREPORTED[:2],
          _column("% wild", "wild_share", title="Share of wild fish"), _MORTALITY),
    _form("greenland", "West Greenland", ("GLD",),
          _column("Declared catch (t)", "reported_harvest_t"),
          _column("Estimated unreported catch", "unreported_harvest_t"),
          _column("Wean weight", "mean_weight_kg", title="Mean weight"),
          _column(_SCALES.format("min"), "nac_share", bound="min"),
          _column(_SCALES.format("max"), "nac_share", bound="max"),
          _column("Proportion 1SW in NAC fish", "continent_one_sw_share", category="NAC"),
          _column("Proportion 1SW in NEAC fish", "continent_one_sw_share", category="NEC"),
          _column(_GENETICS.format("NAC"), "sampled_fish", category="NAC"),
          _column(_GENETICS.format("NEAC"), "sampled_fish", category="NEC"),
          placeholders=greenland_placeholders(
              (_GENETICS.format("NAC"), _GENETICS.format("NEAC")),
              (_SCALES.format("min"), _SCALES.format("max")))),
)
# fmt: on

FORM_OF = {area: form for form in NEAC_FORMS for area in form.areas}
