"""The browser app as a real process, and clients of it."""

import io
import re
import subprocess
import time
from contextlib import suppress

import httpx
import openpyxl
import psutil

from salmondb import Office
from support.stewardship import COMMAND


class App:
    """`salmondb serve` on a free port of this computer."""

    def __init__(self, warehouse, *options, port=0):
        self.warehouse, self.options, self.port = warehouse, options, port
        self.office = Office(warehouse.path)
        self.log = warehouse.path.with_name("server.log")
        self.start()

    def start(self):
        command = ["serve", "--no-browser", "--db", self.warehouse.path, "--port", self.port]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*COMMAND, *map(str, (*command, *self.options))], stdout=log, stderr=log
            )
        said = until(lambda: self.process.poll() or re.search(r" at (\S+)/ until", self.said()))
        assert self.process.poll() is None, self.said()
        self.url = said[1]
        self.port = self.port or httpx.URL(self.url).port

    def said(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def steward_link(self):
        return until(lambda: re.search(r"\S+sign-in\?\S+(?=\n)", self.said()))[0]

    def kill(self):
        """As a crash would: only the server, with no warning. Its workers must then end too."""
        workers = psutil.Process(self.process.pid).children(recursive=True)
        self.process.kill()
        self.process.wait()
        until(lambda: not any(map(is_running, workers)))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)
        assert "Traceback" not in self.said(), self.said()

    def client(self, **options):
        return httpx.Client(**{"base_url": self.url, "timeout": 300, "trust_env": False} | options)

    def script(self, name, role, *areas):
        """A client of the JSON API."""
        token = self.office.invite(name, role, areas).token
        headers = {"Authorization": f"Bearer {token}"}
        return self.client(base_url=f"{self.url}/api/v1", headers=headers)

    def signed_in(self, name, role, *areas):
        """A client of the pages, with the `csrf` that its forms need."""
        client = self.client()
        key = httpx.URL(self.office.invite(name, role, areas).link).params["key"]
        assert client.post("/sign-in", data={"key": key}).status_code == 303
        client.csrf = re.search(r'name="csrf" value="(\w+)"', client.get("/call").text)[1]
        return client


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def until(happened, seconds=180, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (result := happened()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return result


def catch(area, year, fish, name="catch.csv"):
    """A file of one 1SW catch, as a name and bytes."""
    return name, f"variable,area,age,year,value\ndeclared_catch,{area},1SW,{year},{fish}\n".encode()


def answered(template, year, changes=None):
    """A workbook as its provider might return it: last year's rates, and 3% more fish."""
    book = openpyxl.load_workbook(io.BytesIO(template))
    sheet = book["Data"]
    rows = {row[0].value: row for row in sheet.iter_rows()}
    for heading, last, new in zip(rows["Year"], rows[year - 1], rows[year], strict=True):
        if new.value is None and isinstance(last.value, int | float):
            new.value = round(last.value * 1.03) if "(fish)" in heading.value else last.value
    for cell, value in (changes or {}).items():
        sheet[cell] = value
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
