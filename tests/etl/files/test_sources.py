"""Folders, zips and the limits on what is read."""

import pytest

from salmondb.etl import limits
from salmondb.etl.files.sources import FileInMemory
from salmondb.etl.parse.reading import read
from support import ROOT
from support.tables import CLEAN, FINLAND, faults, reading, save, table, text, values, zipped

TABLE = text(table())


def test_a_folder_is_read_without_its_litter(tmp_path):
    save(tmp_path / "sub", TABLE)
    for name in (".DS_Store", f"~${FINLAND}.xlsx", "letter.docx"):
        save(tmp_path, b"\0\1", name)
    found = read([tmp_path])
    assert values(found) == CLEAN
    assert [(f.check, f.file) for f in found.findings] == [("skipped-file", "letter.docx")]


def test_names_in_a_zip_never_become_paths(tmp_path):
    content = zipped({f"../../{FINLAND}.txt": TABLE, f"__MACOSX/._{FINLAND}.txt": b"\0"})
    found = reading(tmp_path / "a" / "b", content, "call.zip")
    assert values(found) == CLEAN
    assert found.originals == {"call.zip": content, f"call.zip/{FINLAND}.txt": TABLE.encode()}
    assert [path.name for path in tmp_path.rglob("*.*")] == ["call.zip"]


def test_files_of_one_name_are_both_kept(tmp_path):
    found = read([save(tmp_path / "a", TABLE), save(tmp_path / "b", table(B2=1))])
    assert len(set(found.originals.values())) == found.observations["file"].n_unique() == 2


def test_zips_nest_only_so_deep(tmp_path):
    twice = zipped({"inner.zip": zipped({f"{FINLAND}.txt": TABLE})})
    assert values(reading(tmp_path, twice, "two.zip")) == CLEAN
    thrice = reading(tmp_path, zipped({"two.zip": twice}), "three.zip")
    assert faults(thrice) == [("limit-exceeded", None)]


@pytest.mark.parametrize(
    ("limit", "amount"),
    [
        ("FILE_BYTES", len(TABLE)),
        ("UNPACKED_BYTES", len(TABLE)),
        ("LOAD_BYTES", len(TABLE)),
        ("ROWS", 4),
        ("COLUMNS", 4),
        ("CELLS", 16),
        ("TABLES", 1),
        ("WIDE_ROWS", 3),
        ("WIDE_CELLS", 9),
    ],
)
def test_a_limit_refuses_just_past_itself(tmp_path, monkeypatch, limit, amount):
    path = save(tmp_path, TABLE)
    if limit == "UNPACKED_BYTES":
        path = save(tmp_path, zipped({path.name: TABLE}), "call.zip")
    monkeypatch.setattr(limits, limit, amount)
    assert values(read([path])) == CLEAN
    monkeypatch.setattr(limits, limit, amount - 1)
    assert faults(read([path])) in ([("limit-exceeded", None)], [("limit-exceeded", "D1")])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
        (zipped({"a.txt": TABLE})[:60], "damaged"),
        (zipped({"a.png": "x"}), "no tables"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_refused_with_its_cause(tmp_path, content, cause):
    last = reading(tmp_path, content).findings[-1]
    assert (last.check, cause in last.message) == ("unreadable-file", True)


def test_the_limits_are_in_the_manual():
    manual = (ROOT / "docs" / "file-types.md").read_text("utf-8")
    stated = [
        f"{size // limits.MEGABYTE} MB"
        for size in (limits.FILE_BYTES, limits.LOAD_BYTES, limits.UNPACKED_BYTES, limits.PART_BYTES)
    ]
    stated += [
        f"{n:,}" for n in (limits.FILES, limits.SHEETS, limits.ROWS, limits.COLUMNS, limits.CELLS)
    ]
    assert [limit for limit in stated if f"| {limit} |" not in manual] == []


@pytest.mark.parametrize("folder", ["", "../../", "C:\\data\\", "/a\0b/"])
def test_a_file_in_memory_is_known_by_its_own_name(folder):
    file = FileInMemory(f"{folder}{FINLAND}.txt", TABLE.encode())
    found = read([file, file])
    assert (values(found), found.findings) == (CLEAN, [])
    assert found.originals == {f"{FINLAND}.txt": file.content}


def test_a_zip_in_memory_is_read_as_on_disk(tmp_path, monkeypatch):
    file = FileInMemory("call.zip", zipped({f"{FINLAND}.txt": TABLE, "letter.docx": "x"}))
    found, on_disk = read([file]), reading(tmp_path, file.content, file.name)
    assert (values(found), found.findings) == (CLEAN, on_disk.findings)
    assert found.originals == on_disk.originals
    monkeypatch.setattr(limits, "FILE_BYTES", len(file.content) - 1)
    assert faults(read([file])) == [("limit-exceeded", None)]


def test_a_manifest_in_memory_lies_beside_the_other_files():
    file = FileInMemory(f"{FINLAND}.txt", TABLE.encode())
    manifest = FileInMemory("manifest.json", b'{"contract"')
    assert faults(read([file, manifest])) == [("manifest-damaged", None)]
    other = FileInMemory("manifest.json", b"{}")
    assert faults(read([file, manifest, other])) == [("unreadable-file", None)]


def test_corrections_may_be_in_memory():
    rows = [["file", "year", "column", "printed", "corrected", "reason"]]
    rows.append([FINLAND, 2013, table()[0][1], 950, 9500, "A lost zero"])
    fixes = FileInMemory("fixes.txt", text(rows).encode())
    found = read([FileInMemory(f"{FINLAND}.txt", TABLE.encode()), fixes], corrections=fixes)
    assert (found.corrections_applied, found.findings) == (1, [])
    assert 9500 in values(found).values()


def test_a_load_has_a_total_limit_and_then_nothing_is_read(tmp_path, monkeypatch):
    for folder in "abc":
        save(tmp_path / folder, TABLE)
    monkeypatch.setattr(limits, "LOAD_BYTES", 2 * len(TABLE))
    found = read([tmp_path])
    assert (faults(found), found.originals) == ([("limit-exceeded", None)], {})


def test_a_folder_with_nothing_to_read_is_an_error(tmp_path):
    save(tmp_path, b"\0", "letter.docx")
    assert faults(read([tmp_path]), "error") == [("unreadable-file", None)]


def test_a_correction_finds_a_name_with_decomposed_accents():
    rows = [["file", "year", "column", "printed", "corrected", "reason"]]
    rows.append(["Donn\u00e9es", 2013, table()[0][1], 950, 9500, "A lost zero"])
    fixes = FileInMemory("fixes.txt", text(rows).encode())
    found = read([FileInMemory("Donne\u0301es.txt", TABLE.encode())], area="FI", corrections=fixes)
    assert found.corrections_applied == 1


def test_spaces_around_quoted_headings_are_not_separators(tmp_path):
    headings = '" variable "," area "," age "," year "," bound "," category "," value "\n\n'
    row = '"returns","Salmon Fishing Area 23","large","1971","max","","7"\n'
    assert list(values(reading(tmp_path, headings + row, "table.csv")).values()) == [7]
