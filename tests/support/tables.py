"""Small tables for the tests of reading, and ways to save them."""

import csv
import io
import subprocess
import zipfile

from openpyxl import Workbook

from salmondb.etl.parse.reading import read
from salmondb.schemas.keys import KEY, Key
from support import EXAMPLE, program

FINLAND = "Annual-data-FINLAND-ALL"
PLAIN = (EXAMPLE / "neac" / f"{FINLAND}.txt").read_text("utf-8").splitlines()[0].split("\t")
HEADINGS = [PLAIN[0], PLAIN[1], PLAIN[2], PLAIN[7]]  # year, two catches and a rate in percent
ROWS = [[2012, 8422, 13160, 38.3], [2013, 950, 7400, 40], [2014, 19495, 10302, 41.5]]
CLEAN = {
    Key(variable, "FI", age, year): value
    for variable, age, values in (
        ("declared_catch", "1SW", (8422, 950, 19495)),
        ("declared_catch", "MSW", (13160, 7400, 10302)),
        ("exploitation_rate", "1SW", (0.383, 0.4, 0.415)),
    )
    for year, value in zip((2012, 2013, 2014), values, strict=True)
}


def table(**cells):
    """The clean table, with some cells replaced: table(B3="<5")."""
    rows = [list(row) for row in (HEADINGS, *ROWS)]
    for name, value in cells.items():
        row, column = rows[int(name[1:]) - 1], ord(name[0]) - ord("A")
        row += [""] * (column + 1 - len(row))
        row[column] = value
    return rows


def text(rows, separator="\t", **options):
    out = io.StringIO(newline="")
    csv.writer(out, delimiter=separator, **{"lineterminator": "\n"} | options).writerows(rows)
    return out.getvalue()


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def save(folder, content, name=None):
    """Rows, text, bytes or a workbook, as a file that is Finland's unless it is named."""
    is_book = isinstance(content, Workbook)
    path = folder / (name or FINLAND + (".xlsx" if is_book else ".txt"))
    path.parent.mkdir(parents=True, exist_ok=True)
    if is_book:
        content.save(path)
    else:
        content = text(content) if isinstance(content, list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def reading(folder, content, name=None, **options):
    return read([save(folder, content, name)], **options)


def values(found, column="value"):
    """Each key's value, or its reason for having none."""
    rows = found.observations.select(*KEY, column, "missing").iter_rows()
    return {Key(*key): missing if value is None else value for *key, value, missing in rows}


def faults(found, severity=None):
    return [(f.check, f.cell) for f in found.findings if severity in (None, f.severity)]


def resaved(paths, out, kind, locale="en-US"):
    """Files as LibreOffice saves them, when it is set to a locale."""
    profile = out.parent / f"profile-{locale}"
    (profile / "user").mkdir(parents=True, exist_ok=True)
    (profile / "user" / "registrymodifications.xcu").write_text(
        '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
        '<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale">'
        f"<value>{locale}</value></prop></item></oor:items>",
        "utf-8",
    )
    command = [program("soffice", "libreoffice"), f"-env:UserInstallation={profile.as_uri()}"]
    command += ["--headless", "--convert-to", kind, "--outdir", out, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [out / f"{path.stem}.{kind.partition(':')[0]}" for path in paths]
