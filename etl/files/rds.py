"""What an R file holds: tables, which become sheets, or named arrays."""

import math
from datetime import date, timedelta

from salmondb.etl import checks, limits
from salmondb.etl.cells.grid import Aside, Cell, Fault, Sheet
from salmondb.etl.files.r_objects import ADVICE, Vector, is_r_file, read_object
from salmondb.etl.files.workbooks.looks import date_cell
from salmondb.etl.limits import Refusal
from salmondb.schemas.catalogue import BUILT_IN

Member = tuple[str, Vector]
_ARRAYS = {array.name for array in BUILT_IN.lcm.arrays}
_SECONDS_PER_DAY = 86_400


def _is_table(vector: Vector) -> bool:
    return "data.frame" in vector.texts_of("class")


def _members(vector: Vector) -> list[Member]:
    """The items of a list in which each has a name. Otherwise, none."""
    names = vector.texts_of("names")
    is_list = all(isinstance(item, Vector) for item in vector.items)
    if is_list and len(names) == len(vector.items) and not _is_table(vector):
        return list(zip(names, vector.items, strict=True))
    return []


def _contents(data: bytes) -> list[Member]:
    """A file's tables or its arrays. A workspace's lists are opened, as an RDS file's one is."""
    whole, is_workspace = read_object(data)
    if _is_table(whole):
        return [("", whole)]
    members = _members(whole)
    if is_workspace:
        visible = [(name, vector) for name, vector in members if name != ".Random.seed"]
        members = [one for name, vector in visible for one in _members(vector) or [(name, vector)]]
    if not members:
        raise Refusal(f"The R file does not hold a data frame or a named list. {ADVICE}")
    return members


def is_rds(name: str, data: bytes) -> bool:
    """Whether a file holds R arrays, whatever its name. R's tables are read as sheets."""
    if not is_r_file(data):
        return False
    return not all(_is_table(vector) and own not in _ARRAYS for own, vector in _contents(data))


def read_list(data: bytes) -> list[Member]:
    return _contents(data)


def _date(days: object) -> Cell:
    if not isinstance(days, float):
        return ""
    return date_cell(str(date(1970, 1, 1) + timedelta(days) if abs(days) < 5e5 else days))


def _plain(item: object) -> Cell:
    if isinstance(item, bool):
        return "TRUE" if item else "FALSE"
    if isinstance(item, float):
        return item if math.isfinite(item) else str(item)
    return item if isinstance(item, str) else ""


def _column(vector: Vector) -> list[Cell]:
    """A column's cells as R prints them. A missing number is NA, and a missing text is blank."""
    classes, kind = vector.texts_of("class"), vector.special_kind()
    if "factor" in classes:
        return ["" if text == "NA" else text for text in vector.texts()]
    if "Date" in classes or "POSIXct" in classes:
        unit = 1 if "Date" in classes else _SECONDS_PER_DAY
        return [_date(item / unit if isinstance(item, float) else None) for item in vector.items]
    if kind or any(isinstance(item, Vector) for item in vector.items):
        kind = kind or "a list"
        message = f"This column is {kind} in R. Make it plain numbers or text, and save it again."
        return [Fault(checks.CELL_FORMAT, kind, message)] * len(vector.items)
    missing = "NA" if any(isinstance(item, float) for item in vector.items) else ""
    return [missing if item is None else _plain(item) for item in vector.items]


def _fill(sheet: Sheet, frame: Vector) -> None:
    names = frame.texts_of("names")
    if len(names) != len(frame.items) or not all(isinstance(one, Vector) for one in frame.items):
        raise Refusal("The R data frame is damaged. Save it again.")
    limits.enforce(len(names), limits.COLUMNS, "columns")
    columns = [_column(vector) for vector in frame.items]
    row_names = frame.attribute("row.names")
    if any(isinstance(name, str) and not name.isdecimal() for name in row_names):
        names, columns = ["", *names], [list(map(_plain, row_names)), *columns]
    if len(set(map(len, columns))) > 1:
        raise Refusal(
            "The R data frame has a matrix or another table as a column. Give it plain columns, "
            "and save it again."
        )
    sheet.rows = [list(names)]
    for cells in zip(*columns, strict=True):
        sheet.rows.append([] if all(cell in ("", "NA") for cell in cells) else list(cells))
    sheet.size += sum(map(len, sheet.rows))
    sheet.asides += [Aside(f"R {name[:50]}", text) for name, text in frame.remarks().items()]
    for column, vector in enumerate(frame.items, len(names) - len(frame.items)):
        if remarks := vector.remarks():
            sheet.comments[0, column] = "\n".join(remarks.values())


def read_tables(data: bytes) -> list[Sheet]:
    sheets: list[Sheet] = []
    for name, frame in _contents(data):
        if not _is_table(frame):
            raise Refusal("The R file holds arrays, where a table is expected.")
        sheets.append(Sheet.after(sheets, name or None, hidden=False))
        _fill(sheets[-1], frame)
    return sheets
