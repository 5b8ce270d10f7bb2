"""Set up a private environment in .venv, then run the demo or the tests.

python3.11 run.py demo [DIR]
python3.11 run.py test [PYTEST ARGUMENTS]
python3.11 run.py setup
"""

import hashlib
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up() -> None:
    """Install the locked versions, unless they are there already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp, wanted = VENV / "installed", hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    # Debian's Python comes without ensurepip, but its own pip can install into the environment.
    own_pip = find_spec("ensurepip") is not None
    if not own_pip and find_spec("pip") is None:
        sys.exit("This Python has neither pip nor ensurepip. On Debian, install python3-venv.")
    print(f"Installing into {VENV}. This takes a few minutes, once.", file=sys.stderr, flush=True)
    venv.create(VENV, with_pip=own_pip, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip"] if own_pip else [sys.executable, "-m", "pip", "--python", PYTHON]
    install = ["install", "-q", "--disable-pip-version-check", "-c", "constraints.txt"]
    if subprocess.call([*pip, *install, "-e", ".[test]"], cwd=ROOT):
        sys.exit("The installation failed: see pip's message above.")
    stamp.write_text(wanted, encoding="ascii")


def main(task: str = "", *arguments: str) -> int:
    if task not in ("demo", "test", "setup"):
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("salmondb needs Python 3.11 or newer.")
    set_up()
    if task == "test":
        workers = str(min(os.cpu_count() or 1, 4))
        return subprocess.call([PYTHON, "-m", "pytest", "-n", workers, *arguments], cwd=ROOT)
    if task == "demo" and (
        status := subprocess.call([PYTHON, "-m", "salmondb", "demo", *(arguments or ["demo"])])
    ):
        return status
    print(f"\nThe salmondb command is in {PYTHON.parent}. Put that folder on your PATH.")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
