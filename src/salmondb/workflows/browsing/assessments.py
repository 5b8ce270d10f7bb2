"""The app's assessments: one folder for each release, beside the warehouse."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from salmondb.model.risk import TABLE
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.manifest import MANIFEST
from salmondb.warehouse.office.file import beside
from salmondb.workflows.browsing.downloads import Download, zipped

if TYPE_CHECKING:
    from salmondb.workflows.analysis.caveats import Caveats


@dataclass(frozen=True)
class GivenAdvice:
    """One family of models' advice on one fishery."""

    fishery: str
    family: str  # "pfa" or "lcm"
    sentence: str
    caveats: "Caveats"
    table: pl.DataFrame  # as `Advice.table`
    fits: tuple[Path, ...]
    page: str  # within the assessment's folder

    @property
    def id(self) -> str:
        return f"{self.fishery}-{self.family}"


@dataclass(frozen=True)
class Finished:
    """An assessment that ran to its end."""

    folder: Path
    finished_at: int  # as the file system counts it
    manifest: dict[str, Any]
    advice: list[GivenAdvice]

    def file(self, name: str) -> bytes:
        """Only a file that the manifest lists can be had."""
        if name != MANIFEST and name not in self.manifest["files"]:
            raise SalmonError(f"The assessment has no file '{name}'.", code="no-such-file")
        return (self.folder / name).read_bytes()

    def zipped(self) -> Download:
        files = {name: self.file(name) for name in (*self.manifest["files"], MANIFEST)}
        return Download(f"assessment-{self.manifest['release']}.zip", zipped(files))


def folders(path: Path, release: str) -> tuple[Path, Path]:
    """Where a release's assessment goes, and where its fits do."""
    home = beside(path, "assessments")
    # Windows drops a last dot and keeps some names for devices, so the name gets a frame.
    return home / f"of-{release}-report", home / f"of-{release}-fits"


def finished_at(path: Path, release: str) -> int | None:
    """When a release's assessment was last finished, if it is whole."""
    try:
        return (folders(path, release)[0] / MANIFEST).stat().st_mtime_ns
    except FileNotFoundError:
        return None


def finished(path: Path, release: str, revision_hash: str) -> Finished | None:
    folder, fits = folders(path, release)
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        # After a restore from a backup, the same name can come to mean other data.
        if manifest["revision_hash"] != revision_hash:
            return None
        advice = list(_advice(folder, fits, list(manifest["files"])))
        return Finished(folder, (folder / MANIFEST).stat().st_mtime_ns, manifest, advice)
    except FileNotFoundError:  # a new run has begun to replace it
        return None


def _advice(folder: Path, fits: Path, files: Sequence[str]) -> Iterator[GivenAdvice]:
    from salmondb.workflows.analysis.caveats import Caveats  # slow to import

    found = [Path(name).parent for name in files if name.endswith("/advice.json")]
    for place in sorted(found, reverse=True):
        about = json.loads((folder / place / "advice.json").read_bytes())
        models = [fit["model"] for fit in about["fits"]]
        yield GivenAdvice(
            about["question"]["fishery"],
            "lcm" if "lcm" in models else "pfa",
            about["sentence"],
            Caveats(**about["caveats_by_kind"]),
            pl.read_csv(folder / place / "catch-options.csv", schema_overrides=TABLE),
            tuple(fits / model for model in models),
            f"{place.as_posix()}/advice.html",
        )
