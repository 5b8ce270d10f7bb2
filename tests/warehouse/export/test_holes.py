"""What is said about the missing cells of an array."""

import polars as pl

from salmondb.schemas.contracts import LCM_2024
from salmondb.schemas.contracts.base import Array
from salmondb.warehouse.export.holes import cause_of


def test_a_hole_is_described_with_its_arrays_hint():
    hole = pl.DataFrame({"area": ["FI"], "year": [None]})
    assert cause_of(LCM_2024, {"CV_theta1": hole}) == "CV_theta1 lacks FI."
    assert cause_of(LCM_2024, {"mu_N1_pr": hole}).endswith("for the first year submitted.")


def test_the_hint_is_not_part_of_a_stored_declaration():
    assert "hint" not in Array(name="x", meaning="y", hint_if_missing="z").model_dump_json()
