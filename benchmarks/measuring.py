"""The cost of a whole process."""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

import psutil


def cost(*command: object) -> dict[str, float]:
    """Seconds on the clock, with CPU seconds and peak memory as sampled every 20 ms."""
    found = {"seconds": 0.0, "cpu_seconds": 0.0, "peak_gb": 0.0}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
        watcher = threading.Thread(target=_watch, args=(process.pid, found))
        watcher.start()
        status = process.wait()
        found["seconds"] = time.perf_counter() - start
        watcher.join()
        if status:
            output.seek(0)
            sys.exit(f"{process.args} failed:\n{output.read()[-2000:].decode(errors='replace')}")
    return found


def measured(*arguments: object) -> dict[str, float]:
    return cost(sys.executable, "-m", "salmondb", *arguments)


def _watch(pid: int, found: dict[str, float]) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        while process.is_running():
            found["peak_gb"] = max(found["peak_gb"], process.memory_info().rss / 1e9)
            found["cpu_seconds"] = sum(process.cpu_times()[:2])
            time.sleep(0.02)
