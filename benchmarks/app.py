"""The browser app's speed and memory: python benchmarks/app.py DEMO.duckdb

It takes about five minutes, and the visitors that it simulates share the machine with the app.
"""

import random
import re
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from salmondb import Warehouse
from salmondb.schemas.areas import NEAC_UNITS
from support.app import App, answered

PEOPLE, SECONDS = 30, 45
PAUSE = (2, 8)  # seconds that a person looks at a page
REST = 80  # seconds, after which spare workers have ended


def page_for(pick: random.Random) -> str:
    """What someone might look at next."""
    at, area = pick.choice(["wgnas-2015", "update-2021"]), pick.choice(NEAC_UNITS)
    series = pick.choice(["estimate:returns", "estimate:spawners", "input:exploitation_rate"])
    explore = f"/explore?at={at}&series={series}&area={area}"
    year = pick.randrange(1990, 2015)
    return pick.choice(
        [
            *(explore, explore, f"{explore}&versus=wgnas-2015"),
            f"/explore?at={at}&series=array:lcm.log_N6_mu&area={area}",
            f"/value?at={at}&series={series}&area={area}&age=1SW&year={year}",
            f"/api/v1/estimates?at={at}&area={area}&quantity=returns",
            f"/api/v1/observations?at={at}&area={area}&format=csv",
            *("/call", "/call", f"/send/{area}", "/history", f"/downloads?at={at}"),
            "/compare?old=wgnas-2015&new=update-2021",
            f"/sql?at={at}&q=from returns where area = '{area}' and year > {year}",
        ]
    )


def browse(people: list, seed: int) -> str:
    taken = defaultdict(list)
    end = time.monotonic() + SECONDS

    def one(number: int) -> None:
        pick, (pages, api) = random.Random(seed + number), people[number]
        time.sleep(pick.uniform(0, PAUSE[1]))
        while time.monotonic() < end:
            path = page_for(pick)
            client, address = (api, path[7:]) if path.startswith("/api") else (pages, path)
            start = time.perf_counter()
            client.get(address).raise_for_status()
            taken[re.match(r"/\w+", path)[0]].append(1000 * (time.perf_counter() - start))
            time.sleep(pick.uniform(*PAUSE))

    with ThreadPoolExecutor(PEOPLE) as pool:
        list(pool.map(one, range(PEOPLE)))
    print({page: round(statistics.median(ms)) for page, ms in taken.items()}, file=sys.stderr)
    every = [ms for own in taken.values() for ms in own]
    worst = statistics.quantiles(every, n=20)[-1]
    return f"{worst:.0f} ms (median {statistics.median(every):.0f} ms; {len(every)} requests)"


def memory(app: App) -> str:
    server = psutil.Process(app.process.pid)
    processes = [server, *server.children(recursive=True)]
    print([round(process.memory_info().rss / 1e6) for process in processes], file=sys.stderr)
    return f"{sum(process.memory_info().rss for process in processes) / 1e9:.2f} GB"


def upload(api, book: Path) -> float:
    """To the draft, with its findings, changes and effect on the estimates."""
    content = answered(book.read_bytes(), 2015)
    start = time.perf_counter()
    api.post("/submissions", files={"files": (book.name, content)}).raise_for_status()
    return time.perf_counter() - start


def report(work: str, measured: str) -> None:
    print(f"| {work} | {measured} |", flush=True)


def main(demo: str, folder: Path) -> None:
    warehouse = Warehouse(shutil.copy(demo, folder))
    books = warehouse.template("all", 2015, folder / "call")
    starts = []
    for _ in range(3):
        start = time.perf_counter()
        with App(warehouse) as app:
            app.client().get(app.steward_link()).raise_for_status()
            starts.append(time.perf_counter() - start)
    report("Start to first page", f"{statistics.median(starts):.1f} s")

    with App(warehouse) as app:
        app.office.open_call(2015)
        names = [f"Steward {number}" for number in range(PEOPLE)]
        people = [(app.signed_in(name, "steward"), app.script(name, "steward")) for name in names]
        pages, api = people[0]
        time.sleep(10)
        report("30 people browsing, 95th percentile", browse(people, 0))

        times = [upload(api, book) for book in books if book.stem[:2] in ("FI", "IR", "NO", "QC")]
        report(
            "One workbook's preview",
            f"{statistics.median(times):.1f} s, at most {max(times):.1f} s",
        )
        start, before = time.perf_counter(), len(app.office.submissions())
        with ThreadPoolExecutor(len(books)) as pool:
            list(pool.map(upload, [api for _, api in people], books))
        kept = len(app.office.submissions()) - before
        report("29 workbooks at once", f"{time.perf_counter() - start:.0f} s; {kept} kept")

        form = {"csrf": pages.csrf, "at": "update-2021", "model": "lcm"}
        pages.post("/assessment/start", data=form)
        while "Fit the life" not in pages.get("/assessment?at=update-2021").text:
            time.sleep(1)
        time.sleep(15)
        report("The same browsing while a fit runs", browse(people, PEOPLE))
        assert "Running</span> Fit the life" in pages.get("/assessment?at=update-2021").text
        pages.post("/assessment/cancel", data=form)
        time.sleep(REST)
        report("Memory at rest, after all that", memory(app))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
