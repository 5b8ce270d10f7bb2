import pytest

from salmondb.etl.parse.corrections import HEADINGS as COLUMNS
from salmondb.schemas.keys import Key
from support.tables import CLEAN, FINLAND, HEADINGS, faults, reading, save, table, values

FILE, CATCH = f"neac/{FINLAND}.xlsx", HEADINGS[1]


def corrected(folder, *rows, content=None):
    fixes = save(folder, [COLUMNS, *rows], "corrections.csv")
    return reading(folder, content or table(), corrections=fixes)


def test_a_correction_keeps_the_printed_value_and_its_reason(tmp_path):
    found = corrected(
        tmp_path,
        [FILE, 2012, HEADINGS[3], 38.3, 33.3, "misread"],
        ["other.csv", 2012, CATCH, 1, 2, "not in this load"],
    )
    assert values(found) == CLEAN | {Key("exploitation_rate", "FI", "1SW", 2012): 0.333}
    changed = found.observations.filter(basis="corrected")
    assert changed.select("printed", "reason", "cell").rows() == [(0.383, "misread", "D2")]
    assert (found.corrections_applied, found.corrections_skipped) == (1, 1)


def test_a_correction_can_replace_text_or_remove_a_number(tmp_path):
    rows = [FILE, 2013, CATCH, "95O", 950, "a letter"], [FILE, 2014, CATCH, 19495, "", "a stray"]
    found = corrected(tmp_path, *rows, content=table(B3="95O"))
    assert values(found) == CLEAN | {Key("declared_catch", "FI", "1SW", 2014): "not_reported"}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([[FILE, 2013, CATCH, 951, 960, "why"]], ("correction-mismatch", "B3")),
        ([[FILE, 1999, CATCH, 950, 960, "why"]], ("correction-mismatch", "C2")),
        ([[FILE, 2013, CATCH, 950, 960, ""]], ("bad-correction", "F2")),
        ([[FILE, 2013, CATCH, 950, "many", "why"]], ("bad-correction", "E2")),
        ([[FILE, 2013, CATCH, 950, new, "why"] for new in (960, 970)], ("bad-correction", "C3")),
    ],
)
def test_a_correction_that_does_not_fit_is_an_error(tmp_path, rows, fault):
    assert faults(corrected(tmp_path, *rows)) == [fault]
