"""Starting a warehouse: empty, or with the example."""

from pathlib import Path

from salmondb.api.base import HasPath, PathLike, Progress
from salmondb.workflows import starting
from salmondb.workflows.starting import Demo


def init(self: HasPath) -> None:
    """Create an empty warehouse.

    Raises:
        SalmonError: The file exists. It is never replaced.
    """
    starting.init(self.path)


def demo(directory: PathLike, *, progress: Progress | None = None) -> Demo:
    """Build the example: a warehouse of the group's real inputs, its exports and its report.

    Args:
        directory: The folder to write. It is made if need be.
        progress: Called with a short sentence as each step starts.

    Returns:
        The paths of what was written, and the names of the releases.

    Raises:
        SalmonError: The folder holds a warehouse already.
    """
    from salmondb.pages.report.page import render

    return starting.demo(Path(directory), progress or (lambda _: None), render)
