"""Use an installed salmondb as a person would, in the present folder, and check what comes out.

    python tour.py demo load fit assess serve

Each word is a stop on the tour, and all but `demo` need its warehouse. The script uses only
Python's own library, so it runs in any environment, Windows included.
"""

import codecs
import csv
import json
import os
import platform
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

FOLDER = Path("é demo")  # paths with accents and spaces must work
DB = FOLDER / "salmon.duckdb"
SHORT = ("--chains", "2", "--tune", "30", "--draws", "20")
CATCH = """select value from observations
    where variable = 'declared_catch' and area = 'SW' and age = '1SW' and year = 2014"""
_LAUNCHER = shutil.which("salmondb", path=Path(sys.executable).parent)
SALMONDB = [_LAUNCHER] if _LAUNCHER else [sys.executable, "-m", "salmondb"]


def run(*arguments: object, status: int = 0) -> bytes:
    command = [*SALMONDB, *map(str, arguments)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=1800)
    said = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == status, f"{command} ended with {done.returncode}:\n{said}"
    return done.stdout


def salmondb(*arguments: object, status: int = 0) -> Any:
    return json.loads(run(*arguments, "--db", DB, "--json", status=status))


def stored_catch() -> float:
    return salmondb("sql", CATCH)["rows"][0]["value"]


def revised_catch(fish: int) -> bytes:
    """A provider's file, as a French Excel saves it."""
    rows = f"variable;area;age;year;value;note\r\ndeclared_catch;SW;1SW;2014;{fish};Révisé\r\n"
    return rows.encode("utf-8-sig")


def demo() -> None:
    run("demo", FOLDER)
    assert salmondb("verify")["ok"]
    assert (FOLDER / "exports" / "lcm" / "Data_nimble.rds").stat().st_size
    assert "Québec" in (FOLDER / "report.html").read_text(encoding="utf-8")


def load() -> None:
    Path("suède.csv").write_bytes(revised_catch(2400))
    if sys.platform == "win32":  # where any open reader stops a change
        with DB.open("rb"):
            assert salmondb("load", "suède.csv", status=1)["code"] == "warehouse-busy"
    salmondb("load", "suède.csv", "--message", "Suède, révisée")
    assert stored_catch() == 2400
    salmondb("sql", "select note from notes where area = 'SW'", "--out", "notes.csv")
    assert Path("notes.csv").read_bytes() == "note\nRévisé\n".encode("utf-8-sig")
    salmondb("template", "QC", "--year", "2015", "--out", "appel")
    salmondb("load", "appel")  # a workbook that comes back untouched
    assert salmondb("verify")["ok"]


def fit() -> None:
    salmondb("fit", "nac-pfa", "--at", "wgnas-2015", "--out", "fit é", *SHORT)
    summary = Path("fit é", "summary.csv").read_bytes()
    assert summary.startswith(codecs.BOM_UTF8)
    rows = csv.DictReader(summary.decode("utf-8-sig").splitlines())
    pfa = [float(row["median"]) for row in rows if row["quantity"] == "pfa"]
    assert pfa and all(0 < fish < 1e8 for fish in pfa), pfa


def assess() -> None:
    salmondb("assess", "--at", "wgnas-2015", "--models", "none", "--out", "évaluation")
    assert "wgnas-2015" in Path("évaluation", "index.html").read_text(encoding="utf-8")
    assert list(Path("évaluation").rglob("*.xlsx")) and list(Path("évaluation").rglob("*.png"))


def cannot_fit() -> None:
    """Without the fitting libraries, each command that would fit says why it cannot."""
    for command in ("fit", "retrospective"):
        refusal = salmondb(command, "nac-pfa", "--at", "wgnas-2015", "--out", "none", status=1)
        assert refusal["code"] == "cannot-fit-here", refusal
    arguments = ("--at", "wgnas-2015", "--models", "nac-pfa", "--out", "évaluation")
    failed = [s for s in salmondb("assess", *arguments, status=1)["steps"] if s["code"]]
    assert [step["code"] for step in failed] == ["cannot-fit-here"], failed
    page = Path("évaluation", "index.html").read_text(encoding="utf-8")
    assert "cannot be fitted on this computer" in page
    assert list(Path("évaluation").rglob("*.xlsx")) and list(Path("évaluation").rglob("*.png"))


def serve() -> None:
    """Upload and accept a file in the app, then load another beside it, while readers read."""
    token = salmondb("access", "invite", "Zoé", "--role", "steward")["token"]
    with _serving() as address:
        app = _App(address, token)
        before = app.catch()
        with _reading(app) as seen:
            draft = app.upload("suède.csv", revised_catch(2410))
            path = f"/submissions/{draft['id']}"
            app.call(f"{path}/send", {})
            assert app.call(f"{path}/accept", {"preview": app.call(path)["preview"]})["revision"]
            assert app.catch() == stored_catch() == 2410
            Path("suède.csv").write_bytes(revised_catch(2420))
            salmondb("load", "suède.csv")
            assert app.catch() == 2420
        assert len(seen) > 3 and set(seen) <= {before, 2410, 2420}, set(seen)
        print(f"   The readers got {len(seen)} answers, and no error.")
    assert salmondb("verify")["ok"]


class _App:
    """The app's JSON API."""

    def __init__(self, address: str, token: str) -> None:
        self.address, self.token = address, token

    def call(self, path: str, body: dict | bytes | None = None, kind: str = "") -> Any:
        request = urllib.request.Request(
            f"{self.address}/api/v1{path}",
            json.dumps(body).encode() if isinstance(body, dict) else body,
            {"Authorization": f"Bearer {self.token}", "Content-Type": kind or "application/json"},
        )
        try:
            with _DIRECT.open(request, timeout=600) as answer:
                return json.load(answer)
        except urllib.error.HTTPError as error:
            raise AssertionError(f"{path} gave {error.code}: {error.read()!r}") from None

    def upload(self, name: str, content: bytes) -> Any:
        head = f'--cut\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
        body = head.encode() + content + b"\r\n--cut--\r\n"
        return self.call("/submissions", body, "multipart/form-data; boundary=cut")

    def catch(self) -> float:
        rows = self.call("/observations?area=SW&variable=declared_catch")["rows"]
        (fish,) = (row["value"] for row in rows if (row["year"], row["age"]) == (2014, "1SW"))
        return fish

    def catch_by_sql(self) -> float:
        return self.call("/sql", {"query": CATCH})["rows"][0][0]


_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def _serving() -> Iterator[str]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [*SALMONDB, "serve", "--no-browser", "--port", str(port), "--db", str(DB)]
    server = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    log: list[bytes] = []
    threading.Thread(target=log.extend, args=[server.stdout], daemon=True).start()
    try:
        deadline = time.monotonic() + 300
        while not _listens(port):
            assert server.poll() is None and time.monotonic() < deadline, "The app did not start."
            time.sleep(0.5)
        yield f"http://127.0.0.1:{port}"
    except BaseException:
        print(b"".join(log[-60:]).decode(errors="replace"), file=sys.stderr)
        raise
    finally:
        server.terminate()
        server.wait(60)


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _reading(app: _App) -> Iterator[list[object]]:
    """Two readers that ask again and again. Each answer, or error, goes in the list."""
    seen: list[object] = []
    stop = threading.Event()

    def read(ask: Callable[[], float]) -> None:
        while not stop.wait(0.5):
            try:
                seen.append(ask())
            except Exception as error:
                seen.append(repr(error))

    readers = [threading.Thread(target=read, args=[ask]) for ask in (app.catch, app.catch_by_sql)]
    for reader in readers:
        reader.start()
    try:
        yield seen
    finally:
        stop.set()
        for reader in readers:
            reader.join()


STOPS = {stop.__name__: stop for stop in (demo, load, fit, assess, cannot_fit, serve)}

if __name__ == "__main__":
    os.environ.pop("PYTHONPATH", None)  # the installed copy is on trial, and not a checkout
    print(f"Python {platform.python_version()} on {sys.platform}", flush=True)
    for name in sys.argv[1:]:
        began = time.monotonic()
        STOPS[name]()
        print(f"   {name}: passed in {time.monotonic() - began:.0f} s", flush=True)
