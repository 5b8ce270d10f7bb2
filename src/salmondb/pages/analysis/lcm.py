"""A life cycle fit's page: figures 7 to 9 of ICES (2021), the correlations, and the fit to data."""

from collections.abc import Sequence
from itertools import starmap

import numpy as np
import polars as pl
import xarray as xr
from scipy.stats import norm

from salmondb.model.lcm.bias import returns_bias
from salmondb.model.lcm.estimates import areas_of, membership
from salmondb.model.lcm.structure import (
    FISHERIES,
    GREENLAND,
    HIGH_SURVIVAL,
    PRIOR_YEARS,
    Floats,
    Inputs,
)
from salmondb.pages.kit import (
    Block,
    Column,
    Details,
    Figure,
    HeatMap,
    Line,
    Notice,
    Panel,
    Paragraph,
    Points,
    Rule,
    Section,
    Shade,
    Table,
)
from salmondb.schemas.areas import AREAS, COMPLEXES, units_of
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models.lcm_risks import inputs_of
from salmondb.workflows.report.labels import limit_kind

Layer = Line | Points | Rule | Shade
_Z90 = norm.ppf(0.95)
_MISFITS_SHOWN = 15
_COLOURS = 8  # that are easy to tell apart
# The closely observed series: a quantity of the summary, and the stem of its arrays.
_OBSERVED = {"returns": "N{}", "homewater_catch": "C{}"}


def _band(rows: pl.DataFrame, name: str) -> Line:
    return Line(rows["year"], rows["median"], low=rows["q05"], high=rows["q95"], name=name)


def _forecast_shade(rows: pl.DataFrame) -> Shade:
    years = rows.filter("forecast")["year"]
    return Shade(years[0] - 0.5, years[-1] + 0.5)


def _without_prior_years(fit: Fit, rows: pl.DataFrame) -> pl.DataFrame:
    """Drop the first years, whose estimates come from the priors more than from the data."""
    return rows.filter(pl.col("year") >= fit.manifest["years"][0] + PRIOR_YEARS)


def _life_stages(fit: Fit, area: str) -> Figure:
    def panel(title: str, quantity: str, ages: Sequence[str | None] = (None,)) -> Panel:
        series = [fit.series(quantity, area, age) for age in ages]
        if quantity in ("smolts", "post_smolt_survival"):
            series = [_without_prior_years(fit, rows) for rows in series]
        names = SEA_AGES if len(ages) > 1 else ("All ages",)
        layers: list[Layer] = [_forecast_shade(series[0]), *map(_band, series, names)]
        if quantity == "eggs":
            limits = fit.limits.filter(area=area, age="eggs")
            for row in limits.to_dicts():
                name = "Conservation limit" + (f", {limit_kind(row)}" if row["derived"] else "")
                layers.append(Rule(y=row["conservation_limit"], name=name))
        return Panel(layers, title)

    panels = [
        panel("Eggs", "eggs"),
        panel("Smolts, by smolt year", "smolts"),
        panel("Post-smolt survival, by smolt year", "post_smolt_survival"),
        panel("PFA on 1 January (fish)", "pfa", ("maturing", "non_maturing")),
        panel("Proportion maturing, by PFA year", "prop_maturing"),
        panel("Returns (fish)", "returns", SEA_AGES),
        panel("Homewater catch (fish)", "homewater_catch", SEA_AGES),
        panel("Spawners (fish)", "spawners", SEA_AGES),
    ]
    return Figure(f"{AREAS[area].name}: medians and 90% intervals", panels)


def _by_complex(fit: Fit, quantity: str, caption: str, x_label: str, y_label: str) -> list[Block]:
    """The complexes with their intervals, then each one's units. PFA is relative to year one."""
    relative = quantity == "total_pfa"

    def series(area: str) -> pl.DataFrame:
        rows = fit.series(quantity, area)
        return _without_prior_years(fit, rows) if quantity == "post_smolt_survival" else rows

    def median(index: int, area: str) -> Line:
        rows = series(area)
        values = rows["median"] / rows["median"][0] if relative else rows["median"]
        return Line(rows["year"], values, name=AREAS[area].name, dashed=index >= _COLOURS)

    ahead = _forecast_shade(series(COMPLEXES[0]))
    totals = [
        Panel([ahead, _band(series(area), "Median and 90% interval")], AREAS[area].name)
        for area in COMPLEXES
    ]
    blocks: list[Block] = [
        Figure(caption, totals, x_label=x_label, y_label=y_label, percent=not relative)
    ]
    groups = {f"the units of {AREAS[area].name}": units_of(area) for area in COMPLEXES}
    for title, areas in (({"the complexes": COMPLEXES} if relative else {}) | groups).items():
        blocks.append(
            Figure(
                f"{caption}: medians of {title}",
                [Panel([ahead, *starmap(median, enumerate(areas))])],
                x_label=x_label,
                y_label="Relative to the first year" if relative else y_label,
                percent=not relative,
                log=quantity != "prop_maturing",
                from_zero=quantity == "prop_maturing",
            )
        )
    return blocks


def _mortality(inputs: Inputs) -> Paragraph:
    return Paragraph(
        "Pre-fishery abundance (PFA) is the number of fish at sea on 1 January of their first "
        "winter. It is the returns and sea catches, raised by a natural mortality of "
        f"{inputs['E_M']:.3g} a month. The intervals allow for that mortality's uncertainty "
        f"(a coefficient of variation of {inputs['CV_M']:.0%})."
    )


def _survival(fit: Fit) -> list[Block]:
    first = fit.manifest["years"][0]
    blocks: list[Block] = [
        Paragraph(
            f"Smolt years to {first + PRIOR_YEARS - 1} are left out: they rest on the priors for "
            f"eggs laid before {first}. No data count the smolts, so the level of survival follows "
            "from the fecundities, smolt ages and egg-to-smolt survival that were given. Its "
            "changes over time say more than its level. A complex's forecast rises though its "
            "units' are flat, because the median of a sum of skewed forecasts grows with their "
            "spread."
        )
    ]
    fitted = _without_prior_years(
        fit, fit.summary.filter(quantity="post_smolt_survival", forecast=False)
    )
    if high := fitted.filter(pl.col("q95") > HIGH_SURVIVAL)["area"].unique().sort().to_list():
        names = "; ".join(AREAS[area].name for area in high)
        text = (
            f"The 90% interval passes {HIGH_SURVIVAL:.0%} in {names}. More fish return "
            "than the eggs can well explain: check their fecundities, catches and stocking."
        )
        blocks.append(Notice("warning", "Survival is near its bound", text))
    caption = "Post-smolt survival"
    return blocks + _by_complex(fit, "post_smolt_survival", caption, "Smolt year", "Smolt to PFA")


def _correlations(fit: Fit, walk: str, title: str) -> Figure:
    medians = fit.draws(f"{walk}_correlation").median("sample")
    names = [AREAS[unit].name for unit in medians["unit"].values]
    grid = HeatMap(names, names, medians, diverging=True, limits=(-1, 1))
    caption = f"Median correlations between yearly changes in the logit of {title}"
    return Figure(caption, [Panel([grid])], x_label="", height=760)


def _input_points(years: Sequence[int], mu: Floats, sd: Floats, name: str) -> Points:
    low, high = np.exp(mu - _Z90 * sd), np.exp(mu + _Z90 * sd)
    return Points(years, np.exp(mu), low=low, high=high, name=name, hollow=True)


def _fit_to_inputs(fit: Fit, inputs: Inputs, quantity: str) -> Figure:
    mu, sd = inputs.observed(_OBSERVED[quantity])
    panels = []
    for index, unit in enumerate(inputs.units):
        layers: list[Layer] = []
        for row, age in enumerate(SEA_AGES):
            layers += [
                _band(fit.series(quantity, unit, age).filter(forecast=False), age),
                _input_points(inputs.years, mu[row, :, index], sd[row, :, index], age),
            ]
        panels.append(Panel(layers, AREAS[unit].name))
    return Figure("Inputs (points) and the fit (lines), with 90% intervals", panels, y_label="Fish")


def _sea_catches(fit: Fit, inputs: Inputs) -> Figure:
    panels = []
    for fishery in FISHERIES:
        draws = fit.draws("sea_catch").sel(fishery=fishery.stem).to_numpy()
        low, median, high = np.quantile(draws, (0.05, 0.5, 0.95), axis=0)
        fitted = Line(inputs.years, median, low=low, high=high, name="Fit")
        observed = _input_points(inputs.years, *inputs.observed(fishery.stem), "Input")
        panels.append(Panel([fitted, observed], fishery.title))
    return Figure("Catches at sea, with 90% intervals", panels, y_label="Fish")


def _greenland_origins(fit: Fit, inputs: Inputs) -> Figure:
    catch = fit.draws("greenland_catch")
    shares = catch.sel(area=list(COMPLEXES)) / catch.sel(area=inputs.units).sum("area")
    given = xr.DataArray(
        inputs.origins(GREENLAND) @ membership(inputs),
        {"year": inputs.years, "area": areas_of(inputs)},
    )
    panels = []
    for area in COMPLEXES:
        low, median, high = np.quantile(shares.sel(area=area), (0.05, 0.5, 0.95), axis=0)
        fitted = Line(catch["greenland_year"], median, low=low, high=high, name="Fit")
        observed = Points(inputs.years, given.sel(area=area), name="Input", hollow=True)
        panels.append(Panel([fitted, observed], AREAS[area].name))
    return Figure("Origin of the West Greenland catch", panels, y_label="Share", percent=True)


def _bias(fit: Fit, inputs: Inputs) -> Table:
    bias = returns_bias(fit.summary, inputs)
    rows = [(AREAS[area].name, *figures) for area, *figures in bias.rows()]
    columns = [Column("Complex"), Column("Sea age")]
    columns += [Column("All years", "+z.1%"), Column("Last five years", "+z.1%")]
    note = "Each year compares the sum of the units' fitted medians with that of their inputs. " + (
        "The priors on harvest rates are flat in the log, and closed fisheries are left out."
        if inputs.log_flat
        else "The published priors on harvest rates pull returns down, most where an input is "
        "least certain."
    )
    return Table("Mean bias of the fitted returns", columns, rows, note=note)


def _misfits(fit: Fit, inputs: Inputs) -> Table:
    rows = []
    for quantity, stem in _OBSERVED.items():
        mu, sd = inputs.observed(stem)
        draws = fit.posterior[quantity].sel(area=inputs.units, year=inputs.years)
        median = np.median(draws, axis=(0, 1))
        for age, year, unit in np.argwhere(median > 0):  # a closed fishery may be left out
            cell = age, year, unit
            z = (np.log(median[cell]) - mu[cell]) / max(sd[cell], 1e-9)
            series = f"{SEA_AGES[age]} {quantity.replace('_', ' ')}"
            where = AREAS[inputs.units[unit]].name, series, inputs.years[year]
            rows.append((*where, np.exp(mu[cell]), median[cell], z))
    rows.sort(key=lambda row: -abs(row[-1]))
    far = sum(abs(row[-1]) > 2 for row in rows)
    columns = [Column("Stock unit"), Column("Series"), Column("Year", "d")]
    columns += [Column("Input", ",.0f"), Column("Fit", ",.0f"), Column("Distance (SD)", "+.1f")]
    note = f"The fit's median is more than 2 SD from {far} of {len(rows):,} inputs."
    return Table("The inputs furthest from the fit", columns, rows[:_MISFITS_SHOWN], note=note)


def sections(fit: Fit) -> list[Section]:
    inputs = inputs_of(fit)
    scenario = Paragraph(
        "The forecast has no catch at West Greenland or the Faroes. Other catches, and the "
        "biology, stay at their mean of the last five years. In the panels of PFA, 1SW stands for "
        "maturing fish and MSW for non-maturing."
    )
    stages = [
        Details(AREAS[area].name, [_life_stages(fit, area)]) for area in (*COMPLEXES, *inputs.units)
    ]
    walks = {"survival": "post-smolt survival", "maturing": "the proportion maturing"}
    data: list[Block] = [
        _bias(fit, inputs),
        _misfits(fit, inputs),
        _greenland_origins(fit, inputs),
        Details("Returns", [_fit_to_inputs(fit, inputs, "returns")]),
        Details("Homewater catches", [_fit_to_inputs(fit, inputs, "homewater_catch")]),
        Details("Catches at sea", [_sea_catches(fit, inputs)]),
    ]
    pfa = _by_complex(fit, "total_pfa", "Maturing and non-maturing PFA", "PFA year", "Fish")
    maturing = _by_complex(fit, "prop_maturing", "Proportion maturing", "PFA year", "Share of PFA")
    return [
        Section("Pre-fishery abundance", [_mortality(inputs), *pfa]),
        Section("Post-smolt survival", _survival(fit)),
        Section("Proportion maturing", maturing),
        Section("Correlations", [_correlations(fit, *walk) for walk in walks.items()]),
        Section("Life stages", [scenario, *stages]),
        Section("Fit to the data", data),
    ]
