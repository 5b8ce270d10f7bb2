"""Starting a warehouse: empty, or with the example."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from salmondb.defaults import DB_FILE, DRAWS, SEED
from salmondb.schemas.contracts import NEWEST
from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import file
from salmondb.warehouse.queries import head
from salmondb.workflows import exports, loading, reconstruction, releases
from salmondb.workflows.folders import write_file
from salmondb.workflows.intake import Request
from salmondb.workflows.report.facts import Facts, gather

EXAMPLE = Path(__file__).parents[1] / "example"
_AUTHOR = "salmondb demo"
_REFERENCE = (
    "return-timing",
    "parameters",
    "faroes-samples",
    "conservation-limits-2sw",
    "conservation-limits-complexes",
    "management-objectives",
    "fwi-west-greenland-indicators",
)


@dataclass(frozen=True)
class Demo:
    """What the demo wrote."""

    database: Path
    releases: list[str]  # oldest first
    exports: list[Path]  # a folder for each model, at the first release
    report: Path


def init(path: Path) -> None:
    if path.exists():
        raise SalmonError(f"{path} already exists. It was left untouched.", code="file-exists")
    with file.writing(path, create=True) as con:
        if head(con):
            raise SalmonError(f"Someone else has just created {path}.", code="file-exists")


def demo(folder: Path, say: Callable[[str], None], render: Callable[[Facts], str]) -> Demo:
    """`render` makes the report's page from its facts."""
    database, report = folder / DB_FILE, folder / "report.html"
    if database.exists():
        raise SalmonError(
            f"{database} already exists. Choose another folder, or delete that one.",
            code="file-exists",
        )
    if folder.is_file():
        raise SalmonError(f"{folder} is a file. Give the name of a folder.", code="file-exists")
    # The warehouse appears last, so an interrupted demo can simply be run again.
    with tempfile.TemporaryDirectory(prefix="salmondb-") as scratch:
        draft = Path(scratch) / DB_FILE
        names = _load_example(draft, say)
        exported = [folder / "exports" / model for model in NEWEST]
        for out in exported:
            say(f"Exporting {out.name} at {names[0]}")
            exports.export(draft, out.name, out, None, names[0], None, {})
        say("Writing the quality report")
        write_file(report, render(gather(draft)))
        write_file(database, draft.read_bytes())
    return Demo(database, names, exported, report)


def _load_example(path: Path, say: Callable[[str], None]) -> list[str]:
    def load(message: str, *names: str, basis: str = "reported", corrected: bool = False) -> None:
        say(f"Loading {message}")
        corrections = EXAMPLE / "corrections.csv" if corrected else None
        request = Request([EXAMPLE / name for name in names], basis=basis, corrections=corrections)
        loading.load(path, request, author=_AUTHOR, message=message)

    def release(name: str, message: str) -> str:
        say("Reconstructing the runs of 25 stock units")
        reconstruction.reconstruct(path, SEED, DRAWS, _AUTHOR)
        say(f"Auditing and releasing {name}")
        return releases.release(path, name, _AUTHOR, message).name

    load("European inputs, Stock Annex Appendix 3", "neac", corrected=True)
    load("North American inputs, Stock Annex Appendix 4", "nac", corrected=True)
    load("Newfoundland returns, imputed for 2010-2014", "imputed", basis="imputed")
    load("stand-in biological parameters", "assumed", basis="assumed")
    load("timing, limits, objectives and indicators", *(f"reference/{n}.csv" for n in _REFERENCE))
    first = release("wgnas-2015", "The inputs of the 2015 Stock Annex")
    load("sea catches of the 2023 review, to 2020", "nac-2021")
    return [first, release("update-2021", "Sea catches as revised for the 2021 assessment")]
