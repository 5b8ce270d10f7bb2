"""Commands that fit the models and give advice."""

from pathlib import Path
from typing import Annotated, Any

from salmondb.cli import show
from salmondb.cli.app import (
    At,
    Db,
    Json,
    NacOlder,
    Years,
    argument,
    command,
    finish,
    option,
    warehouse,
    year_range,
)
from salmondb.defaults import SEED
from salmondb.schemas.findings import UsageError

Model = Annotated[str, argument("nac-pfa, neac-pfa or lcm.")]
Out = Annotated[Path, option("The folder to write.", "DIR")]
MaybeOut = Annotated[Path | None, option("Also write the tables and a page to a folder.", "DIR")]
Seed = Annotated[int, option(f"Default: {SEED}.", "N")]
Chains = Annotated[int | None, option("Default: the model's own.", "N")]
Tune = Annotated[int | None, option("Tuning steps per chain. Default: the model's own.", "N")]
Draws = Annotated[int | None, option("Draws per chain. Default: the model's own.", "N")]
Variant = Annotated[
    str | None, option("For nac-pfa: published (default), common-year or free-exponent.", "NAME")
]
HarvestPrior = Annotated[str | None, option("For lcm: published (default) or log-flat.", "NAME")]
Homewater = Annotated[
    str | None, option("For lcm: catches by sharing (default), or at their five-year mean.", "RULE")
]
Unconverged = Annotated[
    bool, option("Use a fit that has not converged.", None, "--allow-unconverged")
]


def _catches(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise UsageError(f"'{text}' is not a list of catches, such as 0,50,100.") from None


def _folders(text: str) -> list[Path]:
    return [Path(text)] if Path(text).is_dir() else [Path(part) for part in text.split(",")]


def _show(result: Any, *tables: tuple[str, Any]) -> None:
    """Print a result's caveats, then its tables, then its conclusion."""
    for caveat in result.caveats:
        show.say(caveat)
    for title, table in tables:
        show.say(f"\n{title}")
        show.table(table)
    show.say(f"\n{result.sentence}" if result.caveats or tables else result.sentence)
    if result.folder:
        show.say(f"Wrote {result.folder}.")


@command
def fit(
    model: Model,
    out: Out,
    at: At = None,
    years: Years = None,
    nac_older: NacOlder = None,
    variant: Variant = None,
    harvest_prior: HarvestPrior = None,
    seed: Seed = SEED,
    chains: Chains = None,
    tune: Tune = None,
    draws: Draws = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Fit a model to its arrays, and forecast."""
    result = warehouse(db).fit(
        model,
        out,
        at=at,
        years=year_range(years),
        nac_older=nac_older,
        variant=variant,
        harvest_prior=harvest_prior,
        seed=seed,
        chains=chains,
        tune=tune,
        draws=draws,
        progress=show.progress,
    )
    finish(result, json, _show)


@command
def retrospective(
    model: Model,
    out: Out,
    peels: Annotated[int, option("Refit without the last 1 to N years. Default: 3.", "N")] = 3,
    at: At = None,
    years: Years = None,
    nac_older: NacOlder = None,
    variant: Annotated[
        str | None, option("For nac-pfa: a variant as in fit, or all to rank them.", "NAME")
    ] = None,
    harvest_prior: HarvestPrior = None,
    seed: Seed = SEED,
    chains: Chains = None,
    tune: Tune = None,
    draws: Draws = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Set a model's past forecasts beside its later estimates."""
    result = warehouse(db).retrospective(
        model,
        out,
        peels=peels,
        at=at,
        years=year_range(years),
        nac_older=nac_older,
        variant=variant,
        harvest_prior=harvest_prior,
        seed=seed,
        chains=chains,
        tune=tune,
        draws=draws,
        progress=show.progress,
    )
    finish(result, json, _show_retrospective)


def _show_retrospective(result: Any) -> None:
    _show(
        result,
        ("Errors, as log ratios:", _rounded(result.skill, 2)),
        ("Forecasts of PFA, best first:", _rounded(result.ranking, 3)),
    )


def _rounded(table: Any, decimals: int) -> Any:
    import polars as pl

    return table.with_columns(pl.col(pl.Float64).round(decimals))


@command
def advise(
    fishery: Annotated[str, argument("west-greenland, faroes, both (from lcm), or north-america.")],
    fit: Annotated[
        list[Path],
        option("A fit's folder. West Greenland needs lcm, or neac-pfa and nac-pfa.", "DIR"),
    ],
    out: MaybeOut = None,
    options: Annotated[
        str | None,
        option(
            "Catches. Default: 0 to 100 t at Greenland, 0 to 200 t at the Faroes, "
            "0 to 10,000 fish in North America.",
            "N,N",
        ),
    ] = None,
    share: Annotated[
        float | None,
        option(
            "The fishery's share of the harvest. Default: 0.4 at Greenland, "
            "0.084 at the Faroes, 1 in North America.",
            "P",
        ),
    ] = None,
    risk_level: Annotated[
        float | None, option("The chance required. Default: 0.75; 0.95 at the Faroes.", "P")
    ] = None,
    faroes_options: Annotated[
        str | None, option("With 'both', where --options is West Greenland's.", "T,T")
    ] = None,
    faroes_share: Annotated[float | None, option("Likewise for --share.", "P")] = None,
    faroes_risk_level: Annotated[float | None, option("Likewise for --risk-level.", "P")] = None,
    greenland_catch: Annotated[
        float | None, option("With north-america: tonnes a year at Greenland. Default: 0.", "T")
    ] = None,
    homewater: Homewater = None,
    limits: Annotated[str | None, option("For lcm: eggs (default) or sea-age.", "KIND")] = None,
    allow_unconverged: Unconverged = False,
    at: Annotated[
        str | None, option("Where to read limits and catch samples. Default: the fit's.", "REF")
    ] = None,
    seed: Seed = SEED,
    db: Db = None,
    json: Json = False,
) -> None:
    """Give the risks of catch options, and advice."""
    result = warehouse(db).advise(
        fishery,
        fit,
        out=out,
        options=_catches(options),
        share=share,
        risk_level=risk_level,
        faroes_options=_catches(faroes_options),
        faroes_share=faroes_share,
        faroes_risk_level=faroes_risk_level,
        greenland_catch=greenland_catch,
        homewater=homewater,
        limits=limits,
        allow_unconverged=allow_unconverged,
        at=at,
        seed=seed,
    )
    finish(result, json, lambda advice: _show(advice, *advice.digest()))


@command
def indicators(
    fishery: Annotated[str, argument("west-greenland or faroes.")],
    fit: Annotated[
        Path | None, option("For the Faroes: the neac-pfa fit behind the advice.", "DIR")
    ] = None,
    year: Annotated[int | None, option("The year to score. Default: the latest.", "Y")] = None,
    open: Annotated[bool, option("The advice in force allows a catch.", None, "--open")] = False,
    derive: Annotated[
        bool, option("For West Greenland: ignore loaded thresholds.", None, "--derive")
    ] = False,
    out: MaybeOut = None,
    allow_unconverged: Unconverged = False,
    at: At = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Score a year's indicators: must the advice be reassessed?"""
    result = warehouse(db).indicators(
        fishery,
        fit=fit,
        year=year,
        open=open,
        derive=derive,
        out=out,
        allow_unconverged=allow_unconverged,
        at=at,
    )
    finish(result, json, _show_indicators)


def _show_indicators(result: Any) -> None:
    tables = [(f"Scores for {result.year}:", _rounded(result.groups, 2))]
    left_out = result.table.drop_nulls("left_out").select("area", "indicator", why="left_out")
    _show(result, *tables, *([("Left out:", left_out)] if len(left_out) else []))


@command
def compare(
    first: Annotated[str, argument("A fit's folder, or both PFA models' joined by a comma.")],
    second: Annotated[str, argument("The other fit or fits.")],
    out: Out,
    homewater: Homewater = None,
    limits: Annotated[
        str | None, option("For lcm: eggs, or sea-age (the default beside PFA models).", "KIND")
    ] = None,
    allow_unconverged: Unconverged = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Set two fits and their advice side by side."""
    result = warehouse(db).compare(
        _folders(first),
        _folders(second),
        out,
        homewater=homewater,
        limits=limits,
        allow_unconverged=allow_unconverged,
    )
    finish(result, json, _show_comparison)


def _show_comparison(result: Any) -> None:
    rows = result.advice.unpivot(index="fishery", variable_name="side", value_name="advice")
    _show(result, *([("Advice:", rows.sort("fishery", "side"))] if len(rows) else []))
