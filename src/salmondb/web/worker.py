"""One worker process, which is stopped if its job passes a limit of time or memory."""

import gc
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import psutil

from salmondb.api import browsing
from salmondb.schemas.findings import SalmonError
from salmondb.web.settings import MEGABYTE, Limits

Job = Callable[..., Any]
Listener = Callable[[Any], None]
_GLANCE = 0.05  # seconds between looks at a working process
_START = 180  # seconds that a new process may take to get ready


class Worker:
    def __init__(self, warm_up: Job | None) -> None:
        # Its own folder, so that nothing is left behind when it is killed.
        self._folder = tempfile.mkdtemp(prefix="salmondb-worker-")
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs, self._folder, warm_up))
        self._process.start()
        theirs.close()
        self._watched = psutil.Process(self._process.pid)
        self.used = False
        self._stopping = threading.Lock()
        self.stopped = False

    def run(
        self, job: Job, limits: Limits, listener: Listener | None, cancel: threading.Event | None
    ) -> Any:
        """With a listener, the job is given `progress`, and each report comes to the listener."""
        try:
            if not self.used:
                self._receive(limits, time.monotonic() + _START, cancel)
                self.used = True
            self._pipe.send((job, listener is not None))
            deadline = time.monotonic() + limits.seconds
            kind, content = self._receive(limits, deadline, cancel)
            while listener and kind == "progress":
                listener(content)
                kind, content = self._receive(limits, deadline, cancel)
        except BaseException as error:
            self.stop()
            if isinstance(error, EOFError | OSError):
                raise SalmonError(
                    f"{limits.what} stopped unexpectedly. Try again.", code="worker-stopped"
                ) from error
            raise
        if kind == "raised":
            raise content
        return content

    def _receive(
        self, limits: Limits, deadline: float, cancel: threading.Event | None
    ) -> tuple[str, Any]:
        while not self._pipe.poll(_GLANCE):
            if cancel and cancel.is_set():
                raise SalmonError(f"{limits.what} was cancelled.", code="cancelled")
            if time.monotonic() > deadline:
                raise _past(limits, f"{limits.seconds:,g} seconds", "too-slow")
            if self.megabytes() > limits.megabytes:
                raise _past(limits, f"{limits.megabytes:,} MB of memory", "too-large")
        message: tuple[str, Any] = self._pipe.recv()
        return message

    def megabytes(self) -> float:
        try:
            return float(self._watched.memory_info().rss / MEGABYTE)
        except psutil.Error:
            return 0

    def is_alive(self) -> bool:
        return not self.stopped and self._process.is_alive()

    def stop(self) -> None:
        with self._stopping:
            if not self.stopped:
                self.stopped = True
                _kill_children(self._watched)
                self._process.kill()
                self._process.join()
                shutil.rmtree(self._folder, ignore_errors=True)


def _past(limits: Limits, limit: str, code: str) -> SalmonError:
    return SalmonError(
        f"{limits.what} took more than {limit}, and was stopped. {limits.remedy}", code=code
    )


def _kill_children(process: psutil.Process) -> None:
    """Such as the compiler that a fit has started."""
    with suppress(psutil.Error):
        for child in process.children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


def _work(pipe: Connection, folder: str, warm_up: Job | None) -> None:
    """The worker process itself."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which then stops us
    threading.Thread(target=_end_with_the_server, args=(folder,), daemon=True).start()
    with suppress(psutil.Error):  # pages come first
        process = psutil.Process()
        process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", process.nice() + 5))
    tempfile.tempdir = folder
    # Where it is installed, Pandera would import this testing library for nothing.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    gc.set_threshold(100_000, 20, 20)
    browsing.never_block_writers()
    if warm_up:
        with suppress(SalmonError):
            warm_up()
    gc.freeze()
    sending = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with sending:
            pipe.send((kind, content))

    with suppress(EOFError, OSError):
        send("ready", None)
        while True:
            job, reports = pipe.recv()
            send(*_outcome(partial(job, progress=partial(send, "progress")) if reports else job))
            del job
            gc.collect()
    shutil.rmtree(folder, ignore_errors=True)


def _outcome(job: Job) -> tuple[str, Any]:
    try:
        return "returned", job()
    except SalmonError as error:
        return "raised", error
    except BaseException:  # a fault of ours, which may not be picklable as it is
        return "raised", RuntimeError(f"In a worker process:\n{traceback.format_exc()}")


def _end_with_the_server(folder: str) -> None:
    """If the server is killed, nothing of it goes on writing."""
    server = multiprocessing.parent_process()
    assert server
    server.join()
    _kill_children(psutil.Process())
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
