"""The life cycle model for R's NIMBLE: its two scripts, and the values that it starts from."""

from importlib.resources import files

SCRIPTS = ("model.R", "run.R")
DRAWS = "draws.rds"  # what run.R saves


def scripts() -> dict[str, bytes]:
    """They are the same for every export. Reading them as text undoes Windows line ends."""
    return {name: (files(__name__) / name).read_text(encoding="utf-8").encode() for name in SCRIPTS}
