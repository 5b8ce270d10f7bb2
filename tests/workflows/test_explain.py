import pytest

from salmondb import SalmonError
from support.stewardship import cli


def test_an_array_cell_leads_to_its_formula_and_submitted_cells(demo):
    found = demo.explain("log_N6_mu", area="Finland", year=2014)
    assert "R = C / H" in found.estimates["formula"].item()
    assert set(found.inputs["file"]) == {"Annual-data-FINLAND-ALL.txt"}
    assert dict(found.inputs.select("cell", "value").iter_rows()) == {
        "B45": 19_495, "D45": 0.25, "E45": 0.05, "H45": 0.5, "I45": 0.1,
    }  # fmt: skip


def test_an_estimate_shows_the_stand_ins_and_corrections_behind_it(demo):
    found = demo.explain("lagged_spawners", area="LB", year=1995)
    assert found.basis == "assumed"
    assert set(found.inputs["basis"]) == {"reported", "corrected", "assumed"}
    shown = cli(
        "explain", "returns", "--area", "LB", "--age", "large", "--year", 1990, "--db", demo.path
    )
    assert "4iv-labrador-large.csv" in shown.stdout
    assert "printed" in shown.stdout


@pytest.mark.parametrize(
    ("name", "labels", "cause"),
    [
        ("returns", {"area": "FI", "year": 2000}, r"--age\): 1SW, MSW"),
        ("log_N6_mu", {"area": "FI", "year": 1950}, "It has 1983-2014"),
        ("log_N6_mean", {}, "Did you mean 'log_N6_mu'"),
    ],
)
def test_an_unclear_question_lists_the_choices(demo, name, labels, cause):
    with pytest.raises(SalmonError, match=cause):
        demo.explain(name, **labels)
