"""Whatever the bytes, reading gives findings and sound observations, and never raises."""

import io
import os
import random
import zipfile

import numpy as np
import pytest

from salmondb.etl.parse.corrections import HEADINGS as CORRECTIONS
from salmondb.etl.parse.reading import read
from salmondb.etl.write.annotate import annotate
from salmondb.etl.write.template import template
from salmondb.schemas.areas import STOCK_UNITS
from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.findings import errors
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.warehouse.export import rds
from support import EXAMPLE
from support.tables import FINLAND, HEADINGS, save, table, text, zipped

ROUNDS = int(os.environ.get("SALMONDB_FUZZ_ROUNDS", "60"))
# fmt: off
SCRAPS = [
    b"", b"\0", b'"', b",", b";", b"\t", b"\n", b"\r", b"\xff", b"\xff\xff\xff\x7f", b"-", b"%",
    b"NA", b"nan", b"inf", b"1e999", b"-999", b"9" * 500, b"0", b"1.234", b"<", b"&", b"=1", b"_",
    "²½٣\u2028\U0001f41f".encode(), b"Year", b"Total", b"value", b"area", b"Notes", b"[]", b"null",
]
# fmt: on
ODS = """<o:document-content xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" xmlns:t="t">
<t:table t:name="Data"><t:table-column t:number-columns-repeated="3"/>
<t:table-row><t:table-cell><t:p>Year</t:p></t:table-cell>
<t:table-cell><t:p>WGHarv</t:p></t:table-cell></t:table-row>
<t:table-row t:number-rows-repeated="2"><t:table-cell o:value-type="float" o:value="2014"/>
<t:table-cell o:value-type="float" o:value="58" t:number-rows-spanned="1"/></t:table-row></t:table>
</o:document-content>"""


def head(name):
    return b"".join((EXAMPLE / name).read_bytes().splitlines(keepends=True)[:5])


def seed(kind):
    """The files of one sound load, as bytes or as the members of a zip."""
    arrays = {
        "log_N6_mu": rds.array(np.ones((2, 25)), {"year": [2013, 2014], "SU": STOCK_UNITS}),
        "E_M": rds.array(np.array(0.03), {}),
        "date_begin": rds.array(np.array(43.0), {}),
        "SU_ab": rds.strings(STOCK_UNITS),
    }
    dump = (
        "version,year,age,area,value,var_mod\n1,2014,1SW,FI,3000,eggs\n2,NA,_,Atlantic,0.03,E_M\n"
    )
    manifest = (
        '{"contract": "lcm_2024", "files": {"eggs.csv": ""},'
        '"stand_ins": {"eggs": {"assumed": [0]}},'
        '"dimensions": {"sea_age": ["1SW"], "SU": ["FI"], "year": [2014]},'
        '"arrays": {"eggs": {"dimensions": ["sea_age", "SU", "year"]}}}'
    )
    fixes = text([CORRECTIONS, [FINLAND, 2013, HEADINGS[1], 950, 960, "why"]])
    if kind == "xlsx":
        stored = read([EXAMPLE / "assumed" / "biology.csv"], basis="assumed").observations
        with zipfile.ZipFile(io.BytesIO(template("FI", 2015, stored, BUILT_IN))) as book:
            parts = [name for name in book.namelist() if "theme" not in name]
            return {"FI.xlsx": {name: book.read(name) for name in parts}}
    return {
        "wide": {f"{FINLAND}.txt": text(table(E1="Notes", E2="dry")).encode()},
        "corrections": {f"{FINLAND}.txt": text(table()).encode(), "fixes.csv": fixes.encode()},
        "bugs": {"greenland.csv": head("nac/4i-west-greenland.csv")},
        "objectives": {"objectives.csv": head("reference/management-objectives.csv")},
        "indicators": {"fwi.csv": head("reference/fwi-west-greenland-indicators.csv")},
        "tidy": {"parameters.csv": head("assumed/parameters.csv")},
        "dump": {"eggs.csv": dump.encode(), "manifest.json": manifest.encode()},
        "zip": {"call.zip": zipped({f"{FINLAND}.txt": text(table())})},
        "ods": {"greenland.ods": {"content.xml": ODS.encode()}},
        "rds": {"Data_nimble.rds": rds.rds(arrays)},
    }[kind]


def damaged(content, chance):
    if isinstance(content, dict):
        name = chance.choice(list(content))
        return content | {name: damaged(content[name], chance)}
    for _ in range(chance.choice((1, 1, 2, 5))):
        at, scrap = chance.randrange(len(content) + 1), chance.choice(SCRAPS)
        if chance.random() < 0.3:  # a whole cell or attribute
            start = max(content.rfind(mark, 0, at) for mark in b',\t\n">') + 1
            ends = [end for mark in b',\t\n"<' if (end := content.find(mark, at)) >= 0]
            content = content[:start] + scrap + content[min(ends, default=at) :]
        else:
            cut = chance.choice((0, 1, len(scrap), len(scrap), 20, len(content)))
            content = content[:at] + scrap + content[at + cut :]
    return content


def read_files(folder, files):
    for name, content in files.items():
        save(folder, zipped(content) if isinstance(content, dict) else content, name)
    return read([folder], corrections=folder / "fixes.csv" if "fixes.csv" in files else None)


@pytest.mark.parametrize(
    "kind",
    [
        "wide",
        "corrections",
        "bugs",
        "objectives",
        "indicators",
        "tidy",
        "dump",
        "zip",
        "xlsx",
        "ods",
        "rds",
    ],
)
def test_damage_gives_only_findings(tmp_path, kind):
    files, chance, refused = seed(kind), random.Random(kind), 0
    sound = read_files(tmp_path, files)
    assert sound.observations.height and not errors(sound.findings)
    for round_ in range(ROUNDS):
        found = read_files(tmp_path, damaged(files, chance))
        cells = found.observations
        assert cells.schema == OBSERVATIONS
        assert (cells["value"].is_null() != cells["missing"].is_null()).all()
        assert not cells["area"].has_nulls()
        assert all(finding.file and finding.message.encode() for finding in found.findings)
        refused += bool(errors(found.findings))
        if round_ % 10 == 0:
            assert annotate(found.originals, found.findings).startswith(b"PK")
    assert refused
