"""Every check of values. An error blocks a load or a release; a warning is recorded."""

from salmondb.schemas.findings import Check

# fmt: off
WRONG_TYPE = Check(
    "wrong-type", "error", "The table of observations has the expected columns and types.")
INVALID_KEY = Check(
    "invalid-key", "error",
    "The variable is known, and takes the area, age, bound, category and year given.")
VALUE_OR_MISSING = Check(
    "value-or-missing", "error", "A cell holds a finite number or a reason for none, never both.")
OUT_OF_RANGE = Check(
    "out-of-range", "error", "A value lies within its variable's range.")
CONFLICTING_VALUES = Check(
    "conflicting-values", "error",
    "A load gives one value for each variable, area, age and year, though two tables repeat it.")

MIN_ABOVE_MAX = Check(
    "min-above-max", "error", "A minimum is at most its maximum.")
SHARES_SUM = Check(
    "shares-sum", "error", "A set of shares sums to one, within its rounding.")
IMPOSSIBLE_RATE = Check(
    "impossible-rate", "error", "A rate plus or minus its uncertainty is still a possible rate.")
PART_ABOVE_WHOLE = Check(
    "part-above-whole", "error", "A catch that is deducted from a total is at most that total.")

UNIT_SLIP = Check(
    "unit-slip", "warning",
    "No value looks like a proportion for a percent, or is out by a factor of 10, 100 or 1,000.")
OUT_OF_ORDER = Check(
    "out-of-order", "warning",
    "Spawners are at most returns, 2SW at most large salmon, and in the life cycle arrays the"
    " homewater catch at most returns. Stocking can rightly break this.")
PARTS_AND_TOTAL = Check(
    "parts-and-total", "warning", "Parts that add up to a total in other years do so in each.")
UNEQUAL_REMOVALS = Check(
    "unequal-removals", "warning",
    "Returns less spawners is the same at both bounds, where it is in other years.")
BROKEN_RATIO = Check(
    "broken-ratio", "warning",
    "A ratio that is steady over years, or across neighbouring columns, holds in each year.")
BROKEN_CONSTANT = Check(
    "broken-constant", "warning", "A value that is constant in the years around it stays so.")
OUTLIER = Check(
    "outlier", "warning", "No value lies far outside its own series. A lasting step is allowed.")
OPEN_RANGE = Check(
    "open-range", "warning", "A range has both its minimum and its maximum.")
COPIED_ROW = Check(
    "copied-row", "warning", "Values that vary from year to year do not all repeat last year's.")
ODD_ROW = Check(
    "odd-row", "warning", "No row is out of line in many columns at once, as when it has slid.")
SWAPPED_COLUMNS = Check(
    "swapped-columns", "warning", "No two columns hold each other's values.")
SHIFTED_SERIES = Check(
    "shifted-series", "warning",
    "No series would match its stored values, or related columns, if moved by a year.")
COPIES_DISAGREE = Check(
    "copies-disagree", "warning", "A series agrees with its stored copy from another table.",
    load_only=True)
REWRITTEN_PAST = Check(
    "rewritten-past", "warning",
    "A load leaves reported values as they are stored. A series' newest year, and submitted model"
    " arrays, may move by up to 10% without a warning.",
    load_only=True)
SUPERSEDED = Check(
    "superseded", "warning", "A total that changes is not one whose stored part is used instead.",
    load_only=True)

SERIES_GAP = Check(
    "series-gap", "warning", "A series has a value in every year between its first and its last.")
STARTS_LATE = Check(
    "starts-late", "warning",
    "An area's data starts when most areas' does, and so does each series that most forms have.")
ENDS_EARLY = Check(
    "ends-early", "warning", "Every area, and each of its series, reaches the newest year.")
MODEL_NOT_READY = Check(
    "model-not-ready", "warning", "Each model has all the inputs that it needs.")
# fmt: on

CHECKS = tuple(value for value in list(globals().values()) if isinstance(value, Check))
