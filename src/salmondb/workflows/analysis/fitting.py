"""From a warehouse's arrays to a judged fit."""

import json
import platform
from dataclasses import asdict, dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import xarray as xr

from salmondb.model.diagnostics import judge, summarise
from salmondb.model.sampling import Progress, Settings, silent
from salmondb.pages.analysis.fit import caveats_of, diagnostics, fit_page
from salmondb.schemas.keys import STAND_INS
from salmondb.warehouse.queries import literal
from salmondb.workflows.analysis.fits import FORMAT, Fit, ref_of, require_room, write_fit
from salmondb.workflows.analysis.models.registry import find_model
from salmondb.workflows.analysis.reference import Source, revision_hash

_PACKAGES = ("salmondb", "pymc", "pytensor", "nutpie", "jax", "numpy", "scipy", "xarray")


@dataclass(frozen=True)
class Fitted:
    """`sentence` gives the diagnostics. `summary` and `manifest` are those in the folder."""

    converged: bool
    caveats: list[str]
    sentence: str
    manifest: dict[str, Any]
    summary: pl.DataFrame
    folder: Path


def settings_for(model: str, **chosen: int | None) -> Settings:
    given: dict[str, Any] = {name: value for name, value in chosen.items() if value is not None}
    return replace(find_model(model).SETTINGS, **given)


def _stand_ins(source: Source, inputs: dict[str, Any], at: str) -> dict[str, list[str]]:
    """The imputed and assumed input variables behind the arrays, or else the arrays' names."""
    first, last = inputs["years"]
    behind = source.sql(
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


def fit_arrays(
    source: Source, name: str, arrays: xr.Dataset, settings: Settings, out: Path, progress: Progress
) -> Fit:
    model, inputs = find_model(name), json.loads(arrays.attrs["manifest"])
    at = ref_of(inputs)
    limits = source.sql("select * from reference_points where not stale", at=at)
    origin = {
        **{key: inputs[key] for key in ("contract", "release", "revision", "years")},
        "revision_hash": revision_hash(source, inputs["revision"]),
        **_stand_ins(source, inputs, at),
    }
    posterior = model.fit(arrays, settings, progress)
    progress("Checking convergence")
    posterior = posterior.assign(
        {key: draws.astype(np.float32) for key, draws in posterior.items() if draws.dtype == float}
    )
    summary = summarise(posterior)
    convergence = judge(summary, int(posterior["diverging"].sum()), model.CRITERIA)
    manifest = {
        "convergence": asdict(convergence) | {"criteria": asdict(model.CRITERIA)},
        "format": FORMAT,
        "model": name,
        **origin,
        "seed": settings.seed,
        "settings": asdict(settings),
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "inputs": {
            key: inputs[key]
            for key in ("seed", "draws", "estimates_from_revision", "options", "rests_on")
        },
    }
    return Fit(out, manifest, summary, posterior, arrays, limits)


def fit_to_folder(
    source: Source,
    name: str,
    arrays: xr.Dataset,
    settings: Settings,
    out: Path,
    progress: Progress | None,
) -> Fitted:
    require_room(out)
    fit = fit_arrays(source, name, arrays, settings, out, progress or silent)
    manifest = write_fit(fit, fit_page(fit).render())
    caveats = caveats_of(fit).sentences()
    return Fitted(fit.converged, caveats, diagnostics(fit), manifest, fit.summary, out)
