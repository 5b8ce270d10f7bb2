"""Fitting a model to a warehouse's arrays, and checking that it converged."""

import json
import platform
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import xarray as xr

from salmondb.model.diagnostics import judge, summarise
from salmondb.model.pfa import mortality_of
from salmondb.model.sampling import Progress, Settings, sampler_ready, silent
from salmondb.schemas.keys import STAND_INS
from salmondb.warehouse.queries import Ref, literal
from salmondb.workflows.analysis.caveats import caveats_of
from salmondb.workflows.analysis.fits import FORMAT, Fit, ref_of, write_fit
from salmondb.workflows.analysis.models.registry import choose, find_model, findings_of
from salmondb.workflows.analysis.reference import revision_hash
from salmondb.workflows.analysis.reserves import with_mortality
from salmondb.workflows.exports import Options, dataset
from salmondb.workflows.folders import FIT_KIND, require_room
from salmondb.workflows.query import query

_PACKAGES = ("salmondb", "pymc", "pytensor", "nutpie", "jax", "numpy", "scipy", "xarray")


@dataclass(frozen=True)
class Fitted:
    """A model's fit, as it was written to its folder.

    Attributes:
        converged: Whether the chains met the model's criteria.
        caveats: What to know before relying on the fit, the most serious first.
        sentence: The convergence diagnostics in words.
        manifest: The data, settings and package versions that were used, and the diagnostics.
        summary: One row per quantity, area, age and year: the median, 90% interval, R-hat and
            effective sample size, and whether it is a `forecast`.
        folder: Where the summary, draws, page and manifest are.
    """

    converged: bool
    caveats: list[str]
    sentence: str
    manifest: dict[str, Any]
    summary: pl.DataFrame
    folder: Path


def settings_for(model: str, **chosen: int | None) -> Settings:
    given: dict[str, Any] = {name: value for name, value in chosen.items() if value is not None}
    return replace(find_model(model).SETTINGS, **given)


def _stand_in_inputs(path: Path, inputs: dict[str, Any], at: str) -> dict[str, list[str]]:
    """The imputed and assumed input variables behind the arrays, or else the arrays' names."""
    first, last = inputs["years"]
    behind = query(
        path,
        f"""
        with recursive used as (
            select unnest(sources) as id
            from {inputs["contract"]}.cells(
                ref := {literal(at)}, first_year := {first}, last_year := {last})
            where basis in {STAND_INS}
            union
            select unnest(e.sources)
            from used join store.estimates as e using (id)
            where e.run = store.run_at({literal(at)}) and e.basis in {STAND_INS}
        )
        select distinct variable, basis from store.observations semi join used using (id)
        order by variable
        """,
        at=at,
    )
    return {
        basis: behind.filter(basis=basis)["variable"].to_list() or inputs["rests_on"][basis]
        for basis in STAND_INS
    }


def provenance(path: Path, arrays: xr.Dataset) -> tuple[dict[str, Any], pl.DataFrame]:
    """The parts of a fit that come from the warehouse: manifest entries, and the limits."""
    inputs = json.loads(arrays.attrs["manifest"])
    at = ref_of(inputs)
    kept = ("seed", "draws", "estimates_from_revision", "options", "rests_on")
    origin = {
        **{key: inputs[key] for key in ("contract", "release", "revision", "years")},
        "revision_hash": revision_hash(path, inputs["revision"]),
        **_stand_in_inputs(path, inputs, at),
        "inputs": {key: inputs[key] for key in kept},
    }
    return origin, query(path, "select * from reference_points where not stale", at=at)


def fit_arrays(
    path: Path,
    name: str,
    arrays: xr.Dataset,
    settings: Settings,
    choices: Mapping[str, str],
    out: Path,
    progress: Progress,
) -> Fit:
    model = find_model(name)
    origin, limits = provenance(path, arrays)
    if continent := getattr(model, "CONTINENT", None):
        limits = with_mortality(limits, path, ref_of(origin), continent, mortality_of(arrays).mean)
    with sampler_ready():
        posterior = model.fit(arrays, settings, progress, **choices)
    progress("Checking convergence")
    posterior = posterior.assign(
        {key: draws.astype(np.float32) for key, draws in posterior.items() if draws.dtype == float}
    )
    summary = summarise(posterior)
    convergence = judge(summary, int(posterior["diverging"].sum()), model.CRITERIA)
    manifest = {
        "convergence": asdict(convergence) | {"criteria": asdict(model.CRITERIA)},
        "kind": FIT_KIND,
        "format": FORMAT,
        "model": name,
        "choices": dict(choices),
        **origin,
        "seed": settings.seed,
        "settings": asdict(settings),
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
    }
    fit = Fit(out, manifest, summary, posterior, arrays, limits)
    facts, notes = findings_of(fit)
    return replace(fit, manifest=manifest | {"facts": facts, "notes": notes})


def fit_to_folder(
    path: Path,
    model: str,
    out: Path,
    settings: Settings,
    *,
    at: Ref,
    years: tuple[int, int] | None,
    options: Options,
    choices: Mapping[str, str | None],
    progress: Progress | None,
    render: Callable[[Fit], str],
) -> Fitted:
    chosen = choose(model, choices)
    arrays = dataset(path, model, at, years, options)
    require_room(out, FIT_KIND)
    fit = fit_arrays(path, model, arrays, settings, chosen, out, progress or silent)
    manifest = write_fit(fit, render(fit))
    caveats = caveats_of(fit).sentences()
    return Fitted(fit.converged, caveats, fit.diagnostics, manifest, fit.summary, out)
