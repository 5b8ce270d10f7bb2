"""The checks made while a file is read."""

from salmondb.schemas.findings import Check

# fmt: off
UNREADABLE_FILE = Check("unreadable-file", "error",
    "A file is absent, empty, damaged, locked by a password or not a table")
LIMIT_EXCEEDED = Check("limit-exceeded", "error", "A file is past a limit on size or nesting")
SKIPPED_FILE = Check("skipped-file", "warning", "A file in a folder or zip is not a table")
ASSUMED_ENCODING = Check("assumed-encoding", "warning",
    "A text file is not Unicode, so its code page was inferred")
UNKNOWN_LAYOUT = Check("unknown-layout", "error", "A table has no known headings")
SKIPPED_SHEET = Check("skipped-sheet", "warning", "A sheet has no known headings and was not read")
NO_DATA = Check("no-data", "error", "A file has no values, only headings or labels")
UNKNOWN_HEADING = Check("unknown-heading", "error", "A column has an unknown heading, or none")
REPEATED_HEADING = Check("repeated-heading", "error", "Two columns have the same meaning")
MISSING_HEADING = Check("missing-heading", "error", "A column that identifies the rows is absent")
RAGGED_ROW = Check("ragged-row", "error", "A line has more or fewer cells than the headings")
STRAY_ROW = Check("stray-row", "error", "A row of numbers stands above the headings")
SKIPPED_ROW = Check("skipped-row", "warning", "A row of totals or remarks was not read")
SKIPPED_COLUMN = Check("skipped-column", "warning",
    "A first column with no heading was taken for row numbers, though it could hold data")
TEXT_IN_TABLE = Check("text-in-table", "error", "Text that is not understood stands among the data")
TEXT_NOT_UNDERSTOOD = Check("text-not-understood", "warning",
    "Text around a table is not understood, and no stored history can vouch for its values")
MARKED_NOT_DATA = Check("marked-not-data", "error",
    "A title or a sheet's name says that the table is an example, or is not to be used")
MAYBE_NOT_DATA = Check("maybe-not-data", "warning",
    "A title or a sheet's name is struck out, or has a word such as test or old")
STATED_UNIT = Check("stated-unit", "error",
    "A title or a row of units says that the numbers are in thousands, or in another unit")
UNIT_IN_DOUBT = Check("unit-in-doubt", "warning",
    "Text near a table mentions a unit or multiple that its numbers are not read in")
UNKNOWN_AREA = Check("unknown-area", "error", "An area is not given, or is not a known one")
WRONG_AREA = Check("wrong-area", "error",
    "A table's rows, form, title, sheet, file name and chosen area do not all give one area")
AREA_IN_DOUBT = Check("area-in-doubt", "warning", "Text near a table mentions only other areas")
YEAR_IN_DOUBT = Check("year-in-doubt", "warning",
    "A table's years do not fit the year of its template, title or name")
BASIS_IN_DOUBT = Check("basis-in-doubt", "warning",
    "Text near a table says imputed or assumed, and its values are read as reported")
BLANK_LABEL = Check("blank-label", "error",
    "A row leaves out a year or area that a row above it, or the title, gives")
LABEL_IN_DOUBT = Check("label-in-doubt", "warning",
    "A label seems to have been typed once for a block of rows")
UNKNOWN_VARIABLE = Check("unknown-variable", "error", "A variable is not in the catalogue")
UNKNOWN_LABEL = Check("unknown-label", "error", "An age, bound or other label is not a known one")
IMPOSSIBLE_YEAR = Check("impossible-year", "error", "A year is absent, unreadable or impossible")
STRAY_YEAR = Check("stray-year", "warning", "One year lies far from an otherwise unbroken series")
NOT_A_NUMBER = Check("not-a-number", "error", "A cell holds text, such as <5, in place of a number")
AMBIGUOUS_NUMBER = Check("ambiguous-number", "error",
    "Nothing settles whether a mark is decimal or thousands, or the file uses it both ways")
ERROR_CELL = Check("error-cell", "error", "A cell holds a spreadsheet error such as #DIV/0!")
FORMULA_WITHOUT_RESULT = Check("formula-without-result", "error",
    "A formula was saved without its result")
CELL_FORMAT = Check("cell-format", "error",
    "A cell is a date or is struck out, or its format changes what its number means")
HIDDEN_CELLS = Check("hidden-cells", "warning", "A hidden row, column or sheet was read")
CONDITIONAL_FORMAT = Check("conditional-format", "warning",
    "A conditional format may strike out a number, or show something else in its place")
MERGED_CELLS = Check("merged-cells", "error", "A value spans several cells of a table")
MISSING_CODE = Check("missing-code", "error", "A code such as -999 stands for a missing value")
POSSIBLE_MISSING_CODE = Check("possible-missing-code", "warning",
    "A value such as 9999 is possible, but may stand for a missing one")
TEMPLATE_RECORD_LOST = Check("template-record-lost", "warning",
    "A row is marked imputed or assumed, and no record says which of its cells are")
BAD_CORRECTION = Check("bad-correction", "error", "A correction is incomplete or repeated")
CORRECTION_MISMATCH = Check("correction-mismatch", "error",
    "A correction does not find the value that it expects")
ARRAY_SHAPE = Check("array-shape", "error",
    "An R array's shape or years cannot be matched to the contract")
UNKNOWN_UNIT_ORDER = Check("unknown-unit-order", "error",
    "Nothing gives the order of stock units in an R array, or two sources disagree")
MANIFEST_MISMATCH = Check("manifest-mismatch", "warning",
    "An export has changed since its manifest was written")
MANIFEST_DAMAGED = Check("manifest-damaged", "error",
    "An export's manifest cannot be read, so the basis of its values is not known")
# fmt: on

CHECKS = tuple(value for value in list(globals().values()) if isinstance(value, Check))
