"""Reading Multiannual-data.txt, with the table of names that is sent with it.

The list becomes a tidy table whose rows are the file's lines, so that the usual reader judges its
labels and values, and cell A12 is line 12.
"""

import re
from decimal import Decimal

from salmondb.etl import checks
from salmondb.etl.cells.grid import Cell, Sheet, text_of
from salmondb.etl.files import delimited
from salmondb.etl.files.sources import InputFile
from salmondb.etl.limits import Refusal
from salmondb.etl.log import Log
from salmondb.etl.parse.context import ParsedFile
from salmondb.etl.parse.find_tables import read_sheets
from salmondb.schemas.keys import STAND_INS
from salmondb.schemas.layouts.multiannual import (
    LABELS,
    NAMES_FILE,
    NAMES_HEADINGS,
    YEAR_NAMES,
    Meaning,
    own_meaning,
)

File = tuple[InputFile, ParsedFile, Log]

_HEAD = 100_000  # bytes in which a file must show what it is
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_ENTRY = re.compile(rf"""(['"`]?)([\w.]+)\1\s*(?:<-|=)\s*({_NUMBER}|NA)\s*,?""")
_NAMES_HEADING = re.compile(rb'(\xef\xbb\xbf)?"?name"?[,;\t]"?variable"?[,;\t]', re.IGNORECASE)


def read_own(files: list[File]) -> list[File]:
    """Read the lists and tables of names among these files, and return the other files."""
    tables = [file for file in files if _is_table_of_names(file[0].data)]
    lists = [file for file in files if _is_list(file[0].data)]
    names: dict[str, Meaning] = {}
    for source, parsed_file, log in (*tables, *lists):
        try:
            text = delimited.decode(source.data, parsed_file.options.encoding)[0]
            if _is_list(source.data):
                _read_list(text, names, parsed_file, log)
            elif lists:
                names = read_names(text, names)
            else:
                raise Refusal("This table of names holds no values. Send it with its list.")
        except Refusal as refusal:
            log.add(refusal.check, str(refusal))
    own = {source.name for source, _, _ in (*tables, *lists)}
    return [file for file in files if file[0].name not in own]


def _is_table_of_names(data: bytes) -> bool:
    heading = data[:200].partition(b"\n")[0]
    return bool(_NAMES_HEADING.match(heading)) and b"value" not in heading.lower()


def _is_list(data: bytes) -> bool:
    head = data[:_HEAD]
    if b"list" not in head or b"<-" not in head:
        return False
    lines = (line.strip() for line in head.decode("utf-8-sig", "replace").splitlines())
    first = next((line for line in lines if line and not line.startswith("#")), "")
    return first.replace(" ", "").startswith("list(")


def read_names(text: str, known: dict[str, Meaning] | None = None) -> dict[str, Meaning]:
    """A table of names, added to those already known."""
    sheet = delimited.split(text, lambda row: sum(cell in NAMES_HEADINGS for cell in row))
    headings, *rows = ([text_of(cell) for cell in row] for row in sheet.rows)
    headings = [heading.casefold() for heading in headings]
    if headings[:2] != list(NAMES_HEADINGS[:2]) or not _are_distinct_headings(headings):
        raise Refusal(
            f"A table of names has the headings {', '.join(NAMES_HEADINGS)}, each at most once"
            f" and the first two first. This one has {', '.join(headings)}."
        )
    names = dict(known or {})
    for number, row in enumerate(rows, start=2):
        if not any(row):
            continue
        cells = dict(zip(headings, row, strict=False))
        name, scale = cells["name"], cells.get("scale") or "1"
        if any(row[len(headings) :]):
            raise Refusal(f"Row {number} has more cells than there are headings. Remove them.")
        if not re.fullmatch(r"[\w.]+", name) or name in names:
            raise Refusal(f"Row {number} needs a name of its own, in letters, digits, . and _.")
        if not re.fullmatch(_NUMBER, scale) or not 1e-9 <= float(scale) <= 1e9:
            raise Refusal(f"The scale in row {number} must be above zero: 100 for a percentage.")
        labels = {label: cells.get(label, "") for label in LABELS}
        names[name] = Meaning(**labels, scale=float(scale))
    return names


def _are_distinct_headings(headings: list[str]) -> bool:
    return len(set(headings) & set(NAMES_HEADINGS)) == len(headings)


def _read_list(text: str, names: dict[str, Meaning], parsed_file: ParsedFile, log: Log) -> None:
    rows: list[list[Cell]] = []
    opened = closed = False
    basis = ""
    for number, line in enumerate(text.splitlines(), start=1):
        code, _, comment = (part.strip() for part in line.partition("#"))
        row: list[Cell] = []
        if not code:
            basis = comment if comment in STAND_INS else basis  # marks the next entry
        elif not opened and code.replace(" ", "") == "list(":
            opened, row = True, ["value", *LABELS, "basis"]
        elif opened and not closed and code == ")":
            closed = True
        elif opened and not closed and (entry := _ENTRY.fullmatch(code)):
            row, basis = _row(entry[2], entry[3], basis, names, log, number), ""
        else:
            message = (
                f"Line {number} is not understood. Between a line 'list(' and a line ')', each"
                " line must be like 'name <- 0.03,', with a decimal point."
            )
            log.add(checks.UNREADABLE_FILE, message, cell=f"A{number}", value=code[:100])
        rows.append(row)
    if not closed:
        raise Refusal("The list has no closing line ')', so it may be cut short. Send it again.")
    if sum(map(bool, rows)) > 1 or not log.findings:
        read_sheets([Sheet(None, rows)], parsed_file, log)


def _row(
    name: str, number: str, basis: str, names: dict[str, Meaning], log: Log, line: int
) -> list[Cell]:
    meaning = Meaning() if name in YEAR_NAMES else names.get(name) or own_meaning(name)
    if meaning is None:
        message = (
            f"Nothing says what '{name}' means. Send a table such as {NAMES_FILE} with the list,"
            f" with the headings {', '.join(NAMES_HEADINGS)} and a row for each name. Leave the"
            " variable empty to skip a name."
        )
        log.add(checks.UNKNOWN_VARIABLE, message, cell=f"A{line}", value=name)
    if meaning is None or not meaning.variable:
        return []
    value = number if number == "NA" else float(Decimal(number) / Decimal(repr(meaning.scale)))
    # NA, since a blank label might be read as a ditto.
    labels = (*(getattr(meaning, label) for label in LABELS), basis)
    return [value, *(label or "NA" for label in labels)]
