"""Set up a private environment in .venv, then run salmondb or its tests.

python run.py serve [OPTIONS]    open the app on the example, with the options of salmondb serve
python run.py demo [DIR]         build the example, by default in demo/
python run.py test [ARGUMENTS]   run the tests, with the arguments of pytest
python run.py setup              only install, the tests' libraries included
"""

# This file keeps to old syntax, so that an old Python can read it and say that it is too old.
import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
import venv
from importlib.util import find_spec
from pathlib import Path

OLDEST, NEWEST = (3, 11), (3, 14)  # as requires-python in pyproject.toml
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
SALMONDB = [str(PYTHON), "-m", "salmondb"]
DEMO_DB = "demo/salmon.duckdb"


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def require_supported_python() -> None:
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        oldest, newest, this = ("{}.{}".format(*v) for v in (OLDEST, NEWEST, sys.version_info))
        command = f"py -{newest}" if os.name == "nt" else f"python{newest}"
        sys.exit(
            f"salmondb needs Python {oldest} to {newest}, and this is Python {this}. Install "
            f"Python {newest} from python.org, then write '{command} run.py' for 'python run.py'."
        )
    if sys.maxsize < 2**32:
        sys.exit("salmondb needs a 64-bit Python, and this one is 32-bit. Get one from python.org.")


def environment_runs(code: str) -> bool:
    """Whether the Python in .venv runs this code without an error."""
    try:
        return subprocess.run([PYTHON, "-c", code], capture_output=True).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    """Create .venv. One that another Python made is replaced, since its libraries would not fit."""
    kind = sys.version_info[:2], sysconfig.get_platform()
    its_kind = "(sys.version_info[:2], sysconfig.get_platform())"
    if environment_runs(f"import sys, sysconfig; sys.exit({its_kind} != {kind})"):
        return
    if (VENV / "pyvenv.cfg").exists():
        say(f"{VENV} was made by another Python, or no longer works. Replacing it.")
    try:
        venv.create(VENV, clear=(VENV / "pyvenv.cfg").exists(), symlinks=os.name != "nt")
    except (OSError, ValueError) as error:
        sys.exit(f"Could not make {VENV} ({error}). Close whatever uses it, and delete it.")


def find_pip() -> "list[str]":
    """The command of a pip that installs into .venv."""
    if environment_runs("import pip") or environment_runs("import ensurepip as e; e.bootstrap()"):
        return [str(PYTHON), "-m", "pip"]
    # Debian's Python comes without ensurepip, but its own pip can install into the environment.
    if find_spec("pip") is None:
        sys.exit("This Python has neither pip nor ensurepip. On Debian, install python3-venv.")
    return [sys.executable, "-m", "pip", "--python", str(PYTHON)]


def set_up(for_tests: bool) -> None:
    """Install the versions in constraints.txt, unless they are there already."""
    make_environment()
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamps = [VENV / "installed", VENV / "installed-tests"] if for_tests else [VENV / "installed"]
    if all(stamp.exists() and stamp.read_text(encoding="ascii") == wanted for stamp in stamps):
        return
    say(f"Installing into {VENV}. This takes a few minutes, once.")
    install = ["install", "-q", "--disable-pip-version-check", "-c", "constraints.txt"]
    if subprocess.call([*find_pip(), *install, "-e", ".[test]" if for_tests else "."], cwd=ROOT):
        sys.exit("The installation failed: see pip's message above.")
    for stamp in stamps:
        stamp.write_text(wanted, encoding="ascii")


def serve(*options: str) -> int:
    needs_demo = not any(option.split("=")[0] in ("--db", "--help") for option in options)
    if needs_demo and not Path(DEMO_DB).exists():
        say("Building the example first. This takes about a minute, once.")
        status = subprocess.call([*SALMONDB, "demo", str(Path(DEMO_DB).parent)])
        if status:
            return status
    command = [*SALMONDB, "serve", "--db", DEMO_DB, *options]  # a later --db wins
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows cannot hand this process over. Ctrl+C reaches the app too, so let it stop by itself.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(task: str = "", *arguments: str) -> int:
    if task not in ("serve", "demo", "test", "setup"):
        print(__doc__, file=sys.stderr)
        return 2
    require_supported_python()
    set_up(for_tests=task in ("test", "setup"))
    if task == "serve":
        return serve(*arguments)
    if task == "test":
        quick = ["-m", "not slow"]  # a later -m replaces this
        workers = str(min(os.cpu_count() or 1, 4))
        return subprocess.call(
            [PYTHON, "-m", "pytest", "-n", workers, *quick, *arguments], cwd=ROOT
        )
    if task == "demo":
        status = subprocess.call([*SALMONDB, "demo", *(arguments or ["demo"])])
        if status:
            return status
    print(f"\nThe salmondb command is in {PYTHON.parent}. Put that folder on your PATH.")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
