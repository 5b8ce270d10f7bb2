"""The sections of a page about a fit of the North American PFA model."""

import xarray as xr

from salmondb.pages.analysis.figures import by_area, forecast_table
from salmondb.pages.kit import Figure, HeatMap, Line, Panel, Section
from salmondb.schemas.areas import AREAS, NAC_UNITS
from salmondb.workflows.analysis.fits import Fit


def _shares(fit: Fit) -> Figure:
    pfa = fit.draws("pfa")
    shares = (pfa / pfa.sel(area="NAC", drop=True)).median("sample")
    lines = [Line(shares.year, shares.sel(area=unit), name=AREAS[unit].name) for unit in NAC_UNITS]
    return Figure(
        "Each region's share of PFA", [Panel(lines)], y_label="Median share", percent=True
    )


def _correlations(fit: Fit) -> Figure:
    names = [AREAS[unit].name for unit in NAC_UNITS]
    medians = fit.draws("productivity_correlation").median("sample")
    grid = HeatMap(names, names, medians, diverging=True, limits=(-1, 1), decimals=2)
    return Figure(
        "Correlations between yearly changes in productivity", [Panel([grid])], x_label=""
    )


def sections(fit: Fit) -> list[Section]:
    areas, arrays = ("NAC", *NAC_UNITS), fit.arrays
    observed = {
        name: (arrays[f"{name}.m"], arrays[f"tau.{name}"] ** -0.5) for name in ("LS", "NR2")
    }

    def inputs(name: str) -> dict[str, tuple[xr.DataArray, xr.DataArray]]:
        mean, sd = observed[name]
        return {unit: (mean.sel(region=unit), sd.sel(region=unit)) for unit in NAC_UNITS}

    pfa = by_area(
        fit,
        "Future 2SW fish on 1 August",
        ("pfa", "2SW"),
        areas,
        "PFA (fish)",
        limit=("spawner_escapement_reserve", "2SW"),
    )
    productivity = by_area(
        fit,
        "Productivity; North America's is the mean of its regions",
        ("productivity", None),
        areas,
        "Log PFA per lagged spawner",
    )
    returns = by_area(
        fit,
        "2SW returns; forecasts are without further fishing",
        ("returns", "2SW"),
        areas,
        "Returns (fish)",
        limit=("objective", "2SW"),
        inputs=inputs("NR2"),
    )
    spawners = by_area(
        fit,
        "Lagged 2SW spawners, by PFA year",
        ("lagged_spawners", "2SW"),
        areas,
        "Spawners (fish)",
        limit=("conservation_limit", "2SW"),
        inputs=inputs("LS"),
    )
    return [
        Section(
            "Pre-fishery abundance", [forecast_table(fit, areas, {"2SW": "2SW"}), pfa, _shares(fit)]
        ),
        Section("Productivity", [productivity, _correlations(fit)]),
        Section("Fit to the data", [returns, spawners]),
    ]
