"""What oversized and bloated files cost: `python benchmarks/limits.py [CASE ...]`.

Each must be refused or read within 2 CPU seconds more than an ordinary file, and in 500 MB.
"""

import gzip
import io
import struct
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import xlsxwriter
from measuring import cost

SECONDS, GIGABYTES = 2.0, 0.5
NAME = "Annual-data-FINLAND-ALL"
SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
READ = """
import sys
from pathlib import Path
from salmondb.etl.parse.reading import read
findings = read([Path(sys.argv[1])]).findings
Path(sys.argv[2]).write_text(findings[0].check if findings else "read")
"""
Parts = dict[str, bytes]


def zipped(parts: Parts) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def xlsx(part: str = SHEET, before: bytes = b"<", added: bytes = b"") -> bytes:
    """A sound workbook, with something added to one part."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Year", "Declared catch 1SW salmon", "Declared catch MSW salmon"])
        sheet.write_row(1, 0, [2014, 19495, 10302])
        sheet.write_comment("B2", "Provisional")
    with zipfile.ZipFile(out) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {part: parts[part].replace(before, added + before, 1)})


def ods(styles: bytes = b"", rows: bytes = b"") -> bytes:
    content = (
        b'<d xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0">'
        b'<automatic-styles>%b</automatic-styles><table name="Data">%b</table></d>'
    )
    return zipped({"content.xml": content % (styles, rows)})


def numbered(pattern: bytes, count: int) -> bytes:
    """Repeats that differ, so that they shrink no more than a real table does."""
    return b"".join(pattern % number for number in range(count))


def rds(body: bytes) -> bytes:
    return gzip.compress(b"X\n" + struct.pack(">3i", 2, 0, 0) + body)


_REPEATED = (
    b'<table-row number-rows-repeated="999999"><table-cell number-columns-repeated="12" '
    b'o:value-type="float" o:value="1"/></table-row>'
)
_DOCTYPE = b"<!--" + numbered(b"%d ", 300_000) + b'--><!DOCTYPE w [<!ENTITY a "b">]>'
CASES: dict[str, Callable[[], bytes]] = {
    "ordinary": xlsx,
    "styles, repeated": lambda: xlsx(STYLES, b"</cellXfs>", b"<xf/>" * 8_000_000),
    "styles, varied": lambda: xlsx(STYLES, b"</cellXfs>", numbered(b'<xf a="%d"/>', 900_000)),
    "styles, just within": lambda: xlsx(STYLES, b"</cellXfs>", numbered(b'<xf a="%d"/>', 399_000)),
    "shared strings": lambda: xlsx(
        "xl/sharedStrings.xml", b"</sst>", numbered(b"<si><t>%d</t></si>", 600_000)
    ),
    "relationships": lambda: xlsx(
        "xl/_rels/workbook.xml.rels", b"</Relationships>", numbered(b'<R Id="%d"/>', 900_000)
    ),
    "comments": lambda: xlsx(
        "xl/comments1.xml", b"</commentList>", numbered(b'<comment ref="A1%d"/>', 600_000)
    ),
    "empty rows": lambda: xlsx(SHEET, b"</sheetData>", b"<row/>" * 20_000_000),
    "unknown tags": lambda: xlsx(SHEET, b"</sheetData>", numbered(b'<x a="%d"/>', 2_000_000)),
    "merged ranges": lambda: xlsx(
        SHEET, b"</worksheet>", numbered(b'<mergeCell ref="A1:Z1%d"/>', 600_000)
    ),
    "doctype": lambda: xlsx(SHEET, b"<worksheet", _DOCTYPE),
    "ods styles": lambda: ods(styles=numbered(b'<style name="%d"/>', 2_000_000)),
    "ods repeated rows": lambda: ods(rows=_REPEATED),
    "R lists": lambda: rds(struct.pack(">2i", 19, 999_999) + struct.pack(">i", 254) * 999_999),
    "one long line": lambda: b"1 " * 49_000_000,
}


def write(case: str, folder: Path) -> None:
    if case in CASES:
        (folder / f"{NAME}.dat").write_bytes(CASES[case]())
        return
    for number in range(30):
        with (folder / f"{number}.csv").open("wb") as file:
            file.truncate(99_000_000)


def measure(case: str) -> tuple[float, float, str]:
    with tempfile.TemporaryDirectory() as name:
        folder, outcome = Path(name, "files"), Path(name, "outcome")
        folder.mkdir()
        write(case, folder)
        found = cost(sys.executable, "-c", READ, folder, outcome)
        return found["cpu_seconds"], found["peak_gb"], outcome.read_text()


def main() -> int:
    start_up, failed = measure("ordinary")[0], False
    print(f"An ordinary file takes {start_up:.1f} CPU s. Beyond that:")
    for case in sys.argv[1:] or [*list(CASES)[1:], "30 files of 99 MB"]:
        seconds, peak, outcome = measure(case)
        is_over = seconds - start_up > SECONDS or peak > GIGABYTES
        failed |= is_over
        figures = f"{max(seconds - start_up, 0):4.1f} s {peak * 1000:4.0f} MB"
        print(f"{case:22} {figures}  {outcome}{'  OVER' * is_over}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
