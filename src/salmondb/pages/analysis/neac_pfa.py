"""The sections of a page about a fit of the European PFA model."""

import xarray as xr

from salmondb.pages.analysis.figures import Inputs, by_area, forecast_table
from salmondb.pages.kit import Block, Paragraph, Section
from salmondb.schemas.areas import NEAC_STOCKS
from salmondb.schemas.contracts.neac_pfa_2015 import SIDES
from salmondb.schemas.variables import SEA_AGES
from salmondb.workflows.analysis.fits import Fit

SEA_AGE_OF = dict(zip(("maturing", "non_maturing"), SEA_AGES, strict=True))


def _inputs(arrays: xr.Dataset, series: str, unit: float = 1) -> Inputs:
    inputs = {}
    for side, complex in SIDES.items():
        by = f"{side}_country"
        inputs[complex] = arrays[f"{side}_{series}_mean"], arrays[f"{side}_{series}_sd"]
        for country in arrays[by].to_numpy().tolist():
            mean, sd = (arrays[f"{by}_{series}_{s}"].sel({by: country}) for s in ("mean", "sd"))
            inputs[country] = mean, sd
    return {area: (mean * unit, sd * unit) for area, (mean, sd) in inputs.items()}


def _figures(fit: Fit, areas: list[str]) -> list[Block]:
    pfa = [
        by_area(
            fit,
            f"{maturity.replace('_', '-').capitalize()} PFA on 1 January",
            ("pfa", maturity),
            areas,
            "PFA (fish)",
            limit=("spawner_escapement_reserve", age),
        )
        for maturity, age in SEA_AGE_OF.items()
    ]
    returns = [
        by_area(
            fit,
            f"{age} returns; forecasts are without further fishing",
            ("returns", age),
            areas,
            "Returns (fish)",
            limit=("conservation_limit", age),
            inputs=_inputs(fit.arrays, f"returns_{age.lower()}"),
        )
        for age in SEA_AGE_OF.values()
    ]
    return [
        forecast_table(fit, areas, SEA_AGE_OF),
        *pfa,
        by_area(fit, "Productivity", ("productivity", None), areas, "Log PFA per 1,000 eggs"),
        by_area(fit, "Proportion maturing", ("prop_maturing", None), areas, "Proportion of PFA"),
        *returns,
        by_area(
            fit,
            "Lagged eggs, by PFA year",
            ("lagged_eggs", None),
            areas,
            "Eggs (millions)",
            limit=("conservation_limit", "eggs"),
            inputs=_inputs(fit.arrays, "lagged_eggs", 1000),
            per=1e6,
        ),
    ]


def sections(fit: Fit) -> list[Section]:
    complexes = list(SIDES.values())
    apart = Paragraph(
        "The countries are fitted apart from the complexes, so their sum differs a little from "
        "a complex's estimate."
    )
    countries = [area for area in NEAC_STOCKS if area not in complexes]
    return [
        Section("By complex", _figures(fit, complexes)),
        Section("By country", [apart, *_figures(fit, countries)]),
    ]
