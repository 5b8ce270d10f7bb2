"""The promises of the app: `Office`, its commands, the routes, and the office file.

python tests/compatibility/app.py adds new lines to app.txt, and freezes a new office format.
"""

import hashlib
import inspect
import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from pathlib import Path

import typer

import salmondb
from salmondb import Office, Person, Warehouse
from salmondb.cli import app
from salmondb.warehouse.office import file
from salmondb.web.app import create_app
from salmondb.web.routing import ROUTES
from salmondb.web.settings import Settings
from salmondb.web.site import Site

HERE = Path(__file__).parent
SNAPSHOT = HERE / "app.txt"
CSV = b"variable,area,age,year,value\ndeclared_catch,FI,1SW,2015,1000\n"
TOKEN = "the frozen office's token"


def python_api():
    for name, method in inspect.getmembers(Office("unused"), callable):
        if name.startswith("_") and name != "__init__":
            continue
        signature = inspect.signature(method)
        for position, argument in enumerate(signature.parameters.values()):
            place = "keyword" if argument.kind is argument.KEYWORD_ONLY else position
            default = "" if argument.default is argument.empty else f" = {argument.default!r}"
            yield f"method {name} [{place}] {argument.name}{default}"
        yield f"method {name}"
    for name in ("Call", "CallStatus", "Invitation", "Person", "Preview", "Review", "Submission"):
        yield from (f"field {name}.{field}" for field in getattr(salmondb, name).__annotations__)


def commands():
    for name, group in typer.main.get_command(app).commands.items():
        for child, command in getattr(group, "commands", {}).items():
            for parameter in command.params:
                need = "required" if parameter.required else f"= {parameter.default!r}"
                yield from (f"command {name} {child} {x} {need}" for x in parameter.opts)


def routes():
    yield from (f"route {route.method} {route.path}" for route in ROUTES)
    described = create_app(Site(Settings(Path("unused"), "127.0.0.1", 0))).openapi()
    for path, operations in described["paths"].items():
        for method, operation in operations.items():
            for parameter in operation.get("parameters", ()):
                need = "required" if parameter["required"] else "optional"
                yield f"route {method.upper()} {path} {parameter['name']} {need}"
    for name, schema in described["components"]["schemas"].items():
        yield from (f"json {name}.{field}" for field in schema.get("properties", ()))


def migrations():
    for migration in file.MIGRATIONS:
        yield f"migration {migration.name} {hashlib.sha256(migration.read_bytes()).hexdigest()}"


def present():
    return {*python_api(), *commands(), *routes(), *migrations()}


def promised():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines())


def frozen_office(folder):
    """As SQL: a call, a revoked person, a token, and a submission in each state."""
    Warehouse(folder / "salmon.duckdb").init()
    steward = Office(folder / "salmon.duckdb", Person("Steward", "steward"))
    steward.open_call(2015, date(2016, 3, 10))
    steward.invite("Provider", "provider", ["FI"])
    steward.revoke(steward.invite("Reader", "reader").name)
    provider = Office(steward.path, Person("Provider", "provider", ("FI",)))
    seen = [provider.submit({"catch.csv": CSV}, decimal=".") for _ in range(5)]
    for number in (2, 3, 4):
        provider.send(number, message="As counted")
    steward.send_back(3, "Please check")
    steward.accept(4, seen[3].preview.digest)
    provider.withdraw(5)
    with closing(sqlite3.connect(file.office_of(steward.path))) as con:
        con.execute("delete from keys")
        known = hashlib.sha256(TOKEN.encode()).hexdigest()
        con.execute("insert into keys values (?, 'Provider', 'token', '2999-01-01')", [known])
        con.execute("insert into answers values (2, 'a warning', 'It is right')")
        header = [
            f"pragma {name} = {con.execute(f'pragma {name}').fetchone()[0]};"
            for name in ("application_id", "user_version")
        ]
        return "\n".join([*header, *con.iterdump(), ""])


if __name__ == "__main__":
    SNAPSHOT.touch()
    SNAPSHOT.write_bytes("".join(f"{x}\n" for x in sorted(promised() | present())).encode())
    if not (target := HERE / f"office-{file.FORMAT}.sql").exists():
        with tempfile.TemporaryDirectory() as scratch:
            target.write_bytes(frozen_office(Path(scratch)).encode())
