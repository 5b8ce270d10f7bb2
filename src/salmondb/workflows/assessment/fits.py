"""An assessment's fits. Sampling is slow, so draws are kept for as long as their arrays stand."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import xarray as xr

from salmondb.schemas.manifest import MANIFEST
from salmondb.warehouse.hashes import sha256
from salmondb.workflows.analysis.fits import Fit, read_fit, write_fit
from salmondb.workflows.analysis.fitting import fit_arrays, provenance, settings_for
from salmondb.workflows.analysis.models.registry import choose
from salmondb.workflows.assessment import software
from salmondb.workflows.assessment.request import Request
from salmondb.workflows.assessment.steps import Made, Work, digest
from salmondb.workflows.exports import dataset
from salmondb.workflows.folders import FIT_KIND, require_room

# On two cores: the seconds that any fit takes, and those of sampling with the model's own settings.
_USUAL_SECONDS = {"nac-pfa": (12, 13), "neac-pfa": (15, 35), "lcm": (30, 60)}


def usual_seconds(model: str, request: Request) -> float:
    asked, usual = settings_for(model, **request.sampling()), settings_for(model)
    steps, usual_steps = (s.chains * (s.tune + s.draws) for s in (asked, usual))
    fixed, sampling = _USUAL_SECONDS[model]
    return fixed + sampling * steps / usual_steps


def _content_hash(arrays: xr.Dataset) -> str:
    values = {name: sha256(array.to_numpy().tobytes()) for name, array in arrays.items()}
    return digest([values, dict(arrays.coords)])


def fit_model(
    path: Path,
    at: str,
    model: str,
    request: Request,
    folder: Path,
    render: Callable[[Fit], str],
    work: Work,
) -> Made:
    """Fit a model in `folder`/`model`, unless the draws there came from the very same arrays."""
    out = folder / model
    settings = settings_for(model, **request.sampling())
    choices = choose(model, request.choices(model))
    arrays = dataset(path, model, at, request.years, request.options(model))
    draws_key = digest([_content_hash(arrays), settings, choices, software.for_sampling()])
    require_room(out, FIT_KIND)
    if work.earlier and work.earlier["draws_key"] == draws_key:
        work.say("Keeping the draws, since the model's arrays have not changed")
        fit, (origin, limits) = read_fit(out), provenance(path, arrays)
        fit = replace(fit, manifest=fit.manifest | origin, arrays=arrays, limits=limits)
    else:
        fit = fit_arrays(path, model, arrays, settings, choices, out, work.say)
    manifest = write_fit(fit, render(fit))
    return Made(
        written=[f"{model}/{name}" for name in (*manifest["files"], MANIFEST)],
        facts={"draws_key": draws_key, "manifest": manifest},
    )
