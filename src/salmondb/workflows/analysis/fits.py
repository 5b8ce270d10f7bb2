"""A fit's folder: its summary, draws, inputs and manifest."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
import xarray as xr

from salmondb.model.diagnostics import SAMPLE, SUMMARY
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.manifest import MANIFEST
from salmondb.schemas.text import csv_for_people
from salmondb.warehouse.hashes import sha256
from salmondb.workflows.folders import write_folder

FORMAT = "salmondb-fit-1"
SUMMARY_FILE, POSTERIOR_FILE, PAGE_FILE = "summary.csv", "posterior.nc", "fit.html"
LIMITS_FILE = "reference-points.csv"
SAMPLE_LONGER = "Fit again with more draws and tuning steps (--draws, --tune)"


def ref_of(manifest: Mapping[str, Any]) -> str:
    """The release, or else the revision, that a manifest's arrays were read at."""
    return manifest["release"] or str(manifest["revision"])


@dataclass(frozen=True)
class Fit:
    """One model's posterior, with the arrays and reference points of its release."""

    folder: Path
    manifest: dict[str, Any]
    summary: pl.DataFrame
    posterior: xr.Dataset
    arrays: xr.Dataset
    limits: pl.DataFrame

    @property
    def model(self) -> str:
        return self.manifest["model"]

    @property
    def last_year(self) -> int:
        return self.manifest["years"][1]

    @property
    def converged(self) -> bool:
        return self.manifest["convergence"]["converged"]

    @property
    def source(self) -> str:
        release = self.manifest["release"]
        return f"release {release}" if release else f"revision {self.manifest['revision']}"

    @property
    def ref(self) -> str:
        return ref_of(self.manifest)

    @property
    def label(self) -> str:
        variant = self.manifest.get("choices", {}).get("variant", "published")
        model = self.model if variant == "published" else f"{self.model} ({variant})"
        return f"{model} on {self.source}, {self.manifest['years'][0]}-{self.last_year}"

    @property
    def faults(self) -> str:
        return "; ".join(self.manifest["convergence"]["faults"])

    @property
    def diagnostics(self) -> str:
        """One sentence on whether the chains converged."""
        found = self.manifest["convergence"]
        if not self.converged:
            return f"The fit has not converged. {SAMPLE_LONGER}."
        return (
            f"Converged: R-hat is at most {found['worst_rhat']:.3f} and bulk ESS at least "
            f"{found['least_ess']:,.0f} on {', '.join(found['criteria']['quantities'])}; "
            "no draw diverged."
        )

    def draws(self, name: str) -> xr.DataArray:
        """A variable with its chains and draws joined as the first dimension, `sample`."""
        stacked = self.posterior[name].stack(sample=SAMPLE, create_index=False)
        return stacked.transpose("sample", ...).astype(float)

    def series(self, quantity: str, area: str, age: str | None = None) -> pl.DataFrame:
        chosen = self.summary.filter(quantity=quantity, area=area)
        return chosen.filter(pl.col("age").eq_missing(age)).sort("year")


def write_fit(fit: Fit, page: str) -> dict[str, Any]:
    groups = {
        "posterior": fit.posterior.drop_vars("diverging"),
        "sample_stats": fit.posterior[["diverging"]],
        "constant_data": fit.arrays,
    }
    files: dict[str, bytes | str] = {
        SUMMARY_FILE: csv_for_people(fit.summary),
        LIMITS_FILE: csv_for_people(fit.limits),
        POSTERIOR_FILE: bytes(xr.DataTree.from_dict(groups).to_netcdf(engine="h5netcdf")),
        PAGE_FILE: page,
    }
    return write_described(fit.folder, files, fit.manifest, MANIFEST)


def write_described(
    out: Path, files: Mapping[str, bytes | str], description: Mapping[str, Any], name: str
) -> dict[str, Any]:
    """Write files and then their description, which marks them as finished."""
    encoded = {
        file: content.encode(errors="replace") if isinstance(content, str) else content
        for file, content in files.items()
    }
    hashes = {file: sha256(content) for file, content in encoded.items()}
    text = json.dumps({**description, "files": hashes}, indent=2) + "\n"
    write_folder(out, {**encoded, name: text}, last=name)
    return json.loads(text)


def _manifest(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return manifest if manifest["format"] == FORMAT else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def read_fit(folder: str | Path) -> Fit:
    folder = Path(folder)
    manifest = _manifest(folder)
    if manifest is None:
        raise SalmonError(
            f"{folder} is not a finished fit. Give the folder that a fit was written to "
            "(salmondb fit).",
            code="not-a-fit",
        )
    for name in (SUMMARY_FILE, LIMITS_FILE, POSTERIOR_FILE):
        path = folder / name
        if not path.is_file() or sha256(path.read_bytes()) != manifest["files"][name]:
            raise SalmonError(
                f"{path} is missing or was altered after the fit. Run the fit again.",
                code="fit-altered",
            )
    groups = xr.load_datatree(folder / POSTERIOR_FILE, engine="h5netcdf")
    return Fit(
        folder,
        manifest,
        pl.read_csv(folder / SUMMARY_FILE, schema=SUMMARY, glob=False),
        groups["posterior"].to_dataset().merge(groups["sample_stats"].to_dataset()),
        groups["constant_data"].to_dataset(),
        pl.read_csv(folder / LIMITS_FILE, infer_schema_length=None, glob=False),
    )
