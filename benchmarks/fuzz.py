"""Feed damaged files to one reader: `python benchmarks/fuzz.py xlsx --seconds 120`.

Any input must end in values or a finding, soon, and must give an annotated copy. Mutations follow
each format's structure, so that most files get past the first check. A round depends only on the
seed and its number: `--start N --rounds 1` repeats it. ods and xls need LibreOffice for a sample.
"""

import argparse
import copy
import io
import random
import re
import struct
import subprocess
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from collections.abc import Callable
from gzip import compress, decompress
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xlsxwriter

from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.display import display_sheets
from salmondb.etl.parse.reading import read
from salmondb.etl.write.annotate import annotate
from salmondb.schemas.areas import STOCK_UNITS
from salmondb.schemas.findings import errors
from salmondb.warehouse.export import rds

SLOW_SECONDS = 2
R_SAMPLES = Path(__file__).parents[1] / "tests" / "cases" / "r-data-frame"
ROWS = [
    ["Year", "Declared catch 1SW salmon", "Estimated exploitation rate (%) - 1SW salmon", "Notes"],
    [2012, 8422, 38.3, "dry"],
    [2013, 950, 40, "sécheresse"],
    [2014, 19495, 41.5, ""],
]
# fmt: off
WORDS = [
    "", " ", "0", "1", "-1", "2", "true", "false", "1e999", "nan", "1.234", "8,422", "999999",
    "2147483647", "9" * 400, "A1", "A0", "B2:C3", "A1:XFD1048576", "XFD1", "A999999", "s", "e", "d",
    "str", "float", "percentage", "date", "hidden", "0%", '0;;"x"', "[>1]0,;@", "y", "_x0000_",
    "SUM(B2:B3)/0", "Year", "Total", "NA", "-", "1\n2", '"', "\t", ";", "²½٣\u2028\U0001f41f",
    "=1", "../..", "salmondb findings", "salmondb record",
]
INTEGERS = [0, 1, 2, 9, 10, 13, 14, 16, 19, 22, 25, 238, 254, 255, 511, 526, 531, 781, 1026,
    262153, 999_999, 2**31 - 1, -1, -(2**31)]
# fmt: on
Mutation = Callable[[bytes, random.Random], bytes]


def sample_xlsx() -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Finland")
        sheet.merge_range("A1:D1", "Catches")
        for row, cells in enumerate(ROWS, 1):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("B4", "=SUM(900,50)+B9", None, 950)
        sheet.write("B3", 8422, book.add_format({"num_format": '#,##0;-#,##0;"-";@'}))
        sheet.write("C3", 0.383, book.add_format({"num_format": "0.0%"}))
        sheet.write_rich_string("D5", "wet ", book.add_format({"font_strikeout": True}), "dry")
        sheet.write_comment("B5", "Provisional")
        sheet.insert_textbox("F2", "From the rod fishery")
        sheet.set_header("&CDraft &P")
        sheet.set_column("F:F", None, None, {"hidden": True})
    return out.getvalue()


def converted(kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "sample.xlsx")
        source.write_bytes(sample_xlsx())
        profile = f"-env:UserInstallation={Path(name, 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", name]
        subprocess.run([*command, str(source)], check=True, capture_output=True)
        return source.with_suffix(f".{kind}").read_bytes()


def samples(kind: str) -> list[bytes]:
    if kind == "text":
        long = "variable,area,age,year,value\ndeclared_catch,FI,1SW,2014,19495\n"
        wide = ("\n".join(mark.join(map(str, row)) for row in ROWS) for mark in "\t;,")
        bugs = "# Years 2013 to 2014\nlist(\nWGHarv = c(47, 58.2),\nWGUHarv = c(10, NA)\n)\n"
        return [text.encode() for text in (long, *wide, bugs)]
    if kind == "rds":
        arrays = {
            "log_N6_mu": rds.array(np.ones((2, 25)), {"year": [2013, 2014], "SU": STOCK_UNITS}),
            "date_begin": rds.array(np.array(43.0), {}),
            "SU_ab": rds.strings(STOCK_UNITS),
        }
        return [
            rds.rds(arrays),
            *(decompress(path.read_bytes()) for path in R_SAMPLES.glob("*.rds")),
        ]
    if kind == "xlsx":
        ragged = read([FileInMemory("FI.csv", samples("text")[3] + b"\n2015,7")])
        return [sample_xlsx(), sample_xlsx(), annotate(ragged.originals, ragged.findings)]
    return [converted(kind)]


def mutate_xml(content: bytes, chance: random.Random) -> bytes:
    root = ElementTree.fromstring(content)
    for _ in range(chance.choice((1, 1, 2, 4))):
        elements = list(root.iter())
        element, other = chance.choice(elements), chance.choice(elements)
        names, how = sorted(element.attrib), chance.randrange(8)
        if how < 2 and names:
            element.set(chance.choice(names), chance.choice(WORDS))
        elif how == 2 and names:
            del element.attrib[chance.choice(names)]
        elif how == 3 and len(element):
            element.remove(chance.choice(list(element)))
        elif how == 4:
            element.append(copy.deepcopy(other))
        elif how == 5:
            element.attrib.update(other.attrib)
        else:
            chance.choice([one for one in elements if one.text] or [root]).text = chance.choice(
                WORDS
            )
    return bytes(ElementTree.tostring(root))


def mutate_workbook(content: bytes, chance: random.Random) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    names = [name for name in parts if re.search(r"^(?!.*(theme|Props|meta)).*\.(xml|rels)$", name)]
    weights = [6 if re.search(r"(content|sheet\d)\.xml$", name) else 1 for name in names]
    (name,) = chance.choices(names, weights)
    if chance.random() < 0.03:
        del parts[name]
    else:
        parts[name] = mutate_xml(parts[name], chance)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return out.getvalue()


def mutate_rds(content: bytes, chance: random.Random) -> bytes:
    """Replace types, lengths and strings. Each is found by the small integer that begins it."""
    data = content
    for _ in range(chance.choice((1, 1, 2, 3))):
        at = chance.choice([found.start() for found in re.finditer(rb"\0\0[\0-\4][^\0]", data)])
        strings = list(re.finditer(rb"\0\x04\0\x09\0\0\0(.)", data, re.DOTALL))
        if chance.random() < 0.5 and strings:
            old = chance.choice(strings)
            word = chance.choice([*WORDS, "class", "levels", "names", "dim", "data.frame"]).encode()
            end = old.end() + ord(old[1])
            data = data[: old.start() + 4] + struct.pack(">i", len(word)) + word + data[end:]
        else:
            data = data[:at] + struct.pack(">i", chance.choice(INTEGERS)) + data[at + 4 :]
    return compress(data, 1)


def mutate_xls(content: bytes, chance: random.Random) -> bytes:
    """Overwrite fields of two bytes, away from the padding that fills most of a small file."""
    data = bytearray(content)
    places = [found.start() for found in re.finditer(rb"[^\0\xff ]", content[:-2])]
    for at in chance.choices(places, k=chance.choice((1, 1, 2, 5))):
        data[at : at + 2] = struct.pack("<H", chance.choice(INTEGERS) & 0xFFFF)
    return bytes(data)


def mutate_text(content: bytes, chance: random.Random) -> bytes:
    pieces = re.split(r"([\t;,\n])", content.decode())
    for _ in range(chance.choice((1, 1, 2, 5))):
        at, word = chance.randrange(len(pieces)), chance.choice(WORDS)
        pieces[at] = chance.choice([word, pieces[at] + word, word + pieces[at], *pieces[:3]])
    encoding = chance.choice(("utf-8", "utf-8", "utf-16", "utf-16-be", "cp1252", "cp1251"))
    return "".join(pieces).encode(encoding, "replace")


MUTATIONS: dict[str, Mutation] = {
    "xlsx": mutate_workbook,
    "ods": mutate_workbook,
    "xls": mutate_xls,
    "rds": mutate_rds,
    "text": mutate_text,
}


def outcome(content: bytes, with_copy: bool) -> str:
    """What became of a file. Raises if the reader breaks one of its promises."""
    start = time.process_time()
    found = read([FileInMemory("Annual-data-FINLAND-ALL", content)])
    assert time.process_time() - start < SLOW_SECONDS, "too slow"
    assert found.observations.height or found.findings, "neither values nor a finding"
    assert all(finding.message.encode() for finding in found.findings)
    refused = errors(found.findings)
    if with_copy:
        display_sheets(content)
        again = read([FileInMemory("copy.xlsx", annotate(found.originals, found.findings))])
        assert errors(again.findings) or not refused, "the annotated copy lost its errors"
    return refused[0].check if refused else "read"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=MUTATIONS)
    for name, default in {"seconds": 120, "seed": 0, "start": 0, "rounds": 10**9}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    sound, outcomes = samples(options.reader), Counter[str]()
    end = time.process_time() + options.seconds
    for number in range(options.start, options.start + options.rounds):
        if time.process_time() > end:
            break
        chance = random.Random(f"{options.seed} {number}")
        content = MUTATIONS[options.reader](chance.choice(sound), chance)
        try:
            outcomes[outcome(content, with_copy=number % 5 == 0)] += 1
        except Exception:
            outcomes["FAILED"] += 1
            print(f"Round {number}: {traceback.format_exc(limit=-3)}", flush=True)
    print(f"{options.reader}: {outcomes.total():,} files: {dict(outcomes.most_common())}")
    return int("FAILED" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
