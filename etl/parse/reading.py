"""The one way in for every file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path

import polars as pl

from salmondb.etl import checks
from salmondb.etl.cells.numbers import MARKS
from salmondb.etl.files.detect import sheets_of
from salmondb.etl.files.rds import is_rds, read_list
from salmondb.etl.files.sources import FileInMemory, InputFile, InputFiles, contents, name_of
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log
from salmondb.etl.parse import headings, multiannual
from salmondb.etl.parse.accounts import describe
from salmondb.etl.parse.context import SCHEMA, Options, ParsedFile
from salmondb.etl.parse.corrections import Corrections
from salmondb.etl.parse.find_tables import read_sheets
from salmondb.etl.parse.nimble import RList, read_lists
from salmondb.schemas.areas import AREAS, find_area, unknown_area
from salmondb.schemas.catalogue import BUILT_IN, Catalogue
from salmondb.schemas.collector import collector_paused
from salmondb.schemas.findings import Finding, errors
from salmondb.schemas.frames import NOTES
from salmondb.schemas.keys import KEY, Basis
from salmondb.schemas.receipts import Receipt


@dataclass(frozen=True)
class Reading:
    observations: pl.DataFrame  # in file, row and column order; repeated keys are all kept
    notes: pl.DataFrame
    findings: list[Finding]
    originals: dict[str, bytes]  # by the name in `file`
    corrections_applied: int = 0
    corrections_skipped: int = 0  # those for files that were not loaded
    receipts: list[Receipt] = field(default_factory=list)
    # These two matter only against what is stored.
    dashes: list[tuple[str, str | None, str]] = field(default_factory=list)  # cells read as 0
    unread_text: list[Finding] = field(default_factory=list)  # a warning for each sheet with some

    @property
    def areas(self) -> list[str]:
        """Every area that a value or a note was read for."""
        found = {*self.observations["area"].unique(), *self.notes["area"].unique()}
        return [code for code in AREAS if code in found]


def _corrections(
    file: Path | FileInMemory | None, files: InputFiles, encoding: str | None, decimal: str | None
) -> Corrections:
    if file is None:
        return Corrections(Log(""))
    corrections = Corrections(Log(name_of(file)))
    try:
        data = contents(file)
        files.exclude(file)
        corrections.log.file = files.keep(name_of(file), data)
        sheets = sheets_of(data, encoding, Corrections.score, corrections.log)
        best = max(sheets, key=lambda s: max(map(Corrections.score, s.rows[:50]), default=0))
        corrections.read(best, decimal)
    except Refusal as refusal:
        corrections.log.add(refusal.check, str(refusal))
    return corrections


def _parse_files(
    sources: list[InputFile], options: Options
) -> list[tuple[InputFile, ParsedFile, Log]]:
    parsed_files = [
        (source, ParsedFile(source.name, options), Log(source.name)) for source in sources
    ]
    folders: dict[str, list[RList]] = defaultdict(list)
    for source, parsed_file, log in multiannual.read_own(parsed_files):
        try:
            if is_rds(source.base, source.data):
                members = read_list(source.data)
                folders[source.folder].append(RList(members, parsed_file, log))
            else:
                sheets = sheets_of(source.data, options.encoding, headings.score, log)
                read_sheets(sheets, parsed_file, log)
        except Refusal as refusal:
            log.add(refusal.check, str(refusal), **refusal.where)
    read_lists(list(folders.values()))
    return parsed_files


def _with_bases(source: InputFile, parsed_file: ParsedFile, log: Log) -> list[pl.DataFrame]:
    if source.manifest is None:
        return parsed_file.frames
    from salmondb.etl.parse.manifests import keep_bases

    return keep_bases(parsed_file.frames, source, parsed_file.options.catalogue.lcm, log)


def _receipts(parsed_file: ParsedFile, frames: list[pl.DataFrame]) -> list[Receipt]:
    """A file's receipts. A list of R arrays has no cells, so its values are counted."""
    if parsed_file.receipts or not frames:
        return parsed_file.receipts or [Receipt(parsed_file.file)]
    frame = pl.concat(frames)
    receipt = Receipt(
        parsed_file.file,
        form="nimble",
        form_title="R list of life cycle arrays",
        area_evidence=("its arrays' labels",),
        read=frame.height,
    )
    return [describe(receipt, frame, parsed_file)]


def _newest(frame: pl.DataFrame) -> pl.DataFrame:
    """In a SalmoGlob dump, a key's highest version wins."""
    version = pl.col("version")
    if frame["version"].n_unique() > 1:
        frame = frame.filter(version.is_null() | (version == version.max().over(KEY)))
    return frame.drop("version")


def read(
    inputs: Sequence[Path | FileInMemory],
    *,
    catalogue: Catalogue = BUILT_IN,
    area: str | None = None,
    basis: Basis = "reported",
    corrections: Path | FileInMemory | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unit_order: Sequence[str] | None = None,
) -> Reading:
    """Read files, folders and zips. Bad input never raises: every fault is a finding.

    Files held in memory are read as if they lay together in one folder.
    `area` is for tables that do not give their own. `decimal` ("." or ","), `encoding` and
    `unit_order` settle what a file leaves ambiguous.
    """
    files = InputFiles()
    findings = files.findings
    code = find_area(area) if area else None
    if area and not code:
        findings.append(checks.UNKNOWN_AREA.finding(unknown_area(area), value=area))
    decimal = {"dot": ".", **{name: mark for mark, name in MARKS.items()}}.get(
        decimal or "", decimal
    )
    if decimal and decimal not in MARKS:
        message = f"'{decimal}' is not a decimal mark. Choose the point or the comma (--decimal)."
        findings.append(checks.AMBIGUOUS_NUMBER.finding(message))
        decimal = None
    if corrections and not isinstance(corrections, FileInMemory):
        corrections = Path(corrections)
    fixes = _corrections(corrections, files, encoding, decimal)
    order = None if unit_order is None else tuple(unit_order)
    options = Options(catalogue, code, basis, decimal, encoding, order, fixes)
    files.add_all(inputs)
    if not files.sources and not errors(findings):
        findings.append(checks.UNREADABLE_FILE.finding("There is no table to read. Name a file."))
    frames, notes = [SCHEMA.to_frame()], []
    receipts = [Receipt(file) for file in dict.fromkeys(f.file for f in findings) if file]
    with collector_paused():
        parsed_files = _parse_files(files.sources, options)
    for source, parsed_file, log in parsed_files:
        own = _with_bases(source, parsed_file, log)
        if own is not parsed_file.frames and len(own) == len(tables := parsed_file.receipts):
            parsed_file.receipts = list(map(describe, tables, own, repeat(parsed_file)))
        frames += own
        receipts += _receipts(parsed_file, own)
        notes += parsed_file.notes
        findings += log.close()
    skipped = fixes.close([source.name for source in files.sources])
    return Reading(
        _newest(pl.concat(frames, rechunk=True)),
        pl.DataFrame(notes, schema=NOTES, orient="row"),
        findings + fixes.log.close(),
        files.originals,
        fixes.applied,
        skipped,
        receipts,
        [dash for _, parsed_file, _ in parsed_files for dash in parsed_file.dashes],
        [finding for _, parsed_file, _ in parsed_files for finding in parsed_file.unread_text],
    )
