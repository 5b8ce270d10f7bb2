"""Starting a warehouse: empty, or with the example."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from salmondb.api.base import HasPath, PathLike, Progress
from salmondb.defaults import DB_FILE
from salmondb.schemas.findings import SalmonError
from salmondb.warehouse import file
from salmondb.warehouse.queries import head
from salmondb.workflows.folders import write_file

EXAMPLE = Path(__file__).parents[1] / "example"
_AUTHOR = "salmondb demo"
_REFERENCE = (
    "return-timing",
    "conservation-limits-2sw",
    "management-objectives",
    "fwi-west-greenland-indicators",
)


@dataclass(frozen=True)
class Demo:
    database: Path
    releases: list[str]
    exports: list[Path]
    report: Path


def init(self: HasPath) -> None:
    """Create an empty warehouse. An existing file is never replaced."""
    if self.path.exists():
        raise SalmonError(f"{self.path} already exists. It was left untouched.")
    with file.writing(self.path, create=True) as con:
        if head(con):
            raise SalmonError(f"Someone else has just created {self.path}.")


def demo(directory: PathLike, *, progress: Progress | None = None) -> Demo:
    """Build the example warehouse, its exports and its report in a folder."""
    folder, say = Path(directory), progress or (lambda _: None)
    database = folder / DB_FILE
    if database.exists():
        raise SalmonError(f"{database} already exists. Choose another folder, or delete that one.")
    if folder.is_file():
        raise SalmonError(f"{folder} is a file. Give the name of a folder.")
    with tempfile.TemporaryDirectory(prefix="salmondb-") as scratch:
        from salmondb.api import Warehouse

        draft = Warehouse(Path(scratch) / DB_FILE)
        releases = _load_example(draft, say)
        exports = [folder / "exports" / model for model in ("lcm", "nac-pfa", "neac-pfa")]
        for out in exports:
            say(f"Exporting {out.name} at {releases[0]}")
            draft.export(out.name, out, at=releases[0])
        say("Writing the quality report")
        draft.report(folder / "report.html")
        write_file(database, draft.path.read_bytes())
    return Demo(database, releases, exports, folder / "report.html")


def _load_example(self, say: Progress) -> list[str]:
    def load(message: str, *names: str, basis: str = "reported", corrected: bool = False) -> None:
        say(f"Loading {message}")
        self.load(
            [EXAMPLE / name for name in names],
            basis=basis,
            corrections=EXAMPLE / "corrections.csv" if corrected else None,
            message=message,
            author=_AUTHOR,
        )

    def release(name: str, message: str) -> str:
        say("Reconstructing the runs of 25 stock units")
        self.reconstruct(author=_AUTHOR)
        say(f"Auditing and releasing {name}")
        return self.release(name, message=message, author=_AUTHOR).name

    load("European inputs, Stock Annex Appendix 3", "neac", corrected=True)
    load("North American inputs, Stock Annex Appendix 4", "nac", corrected=True)
    load("Newfoundland returns, imputed for 2010-2014", "imputed", basis="imputed")
    load("stand-in biological parameters", "assumed", basis="assumed")
    load("timing, limits, objectives and indicators", *(f"reference/{n}.csv" for n in _REFERENCE))
    first = release("wgnas-2015", "The inputs of the 2015 Stock Annex")
    load("sea catches of the 2023 review, to 2020", "nac-2021")
    return [first, release("update-2021", "Sea catches as revised for the 2021 assessment")]
