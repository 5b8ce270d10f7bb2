"""Sheets from xlsx, xls and ods workbooks.

The usual readers give values alone, and turn error cells and formulas without a result into
blanks. What a cell means also depends on its format and on whether it is hidden, struck out or
merged, so the two XML formats are read here, in one pass.
"""

from salmondb.etl.cells.grid import Sheet
from salmondb.etl.files.archive import ZIP, Archive
from salmondb.etl.files.workbooks.ods import read_ods
from salmondb.etl.files.workbooks.xlsx import read_xlsx
from salmondb.etl.limits import Refusal


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        if not data.startswith(ZIP):
            from salmondb.etl.files.workbooks.xls import read_xls

            return read_xls(data)
        archive = Archive(data)
        return read_xlsx(archive) if "[Content_Types].xml" in archive else read_ods(archive)
    except Refusal:
        raise
    except Exception as error:  # damage shows as an error of any kind
        raise Refusal(
            "The workbook is damaged, or is not a spreadsheet. Open it and save it again as .xlsx."
        ) from error
