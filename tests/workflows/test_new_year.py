"""The product's main use: a data call, a missing submission, a fill, a release and an export."""

import json

import openpyxl
import pytest

from support.stewardship import cli, table


def answer(path, year=2015):
    """Fill in a template as a provider might: last year's rates, and 3% more fish."""
    book = openpyxl.load_workbook(path)
    rows = {row[0].value: row for row in book["Data"].iter_rows()}
    for heading, last, new in zip(rows["Year"], rows[year - 1], rows[year], strict=True):
        if new.value is None and isinstance(last.value, int | float):
            new.value = round(last.value * 1.03) if "(fish)" in heading.value else last.value
        elif heading.value == "Notes":
            new.value = f"=a wet summer in {path.stem}"
            new.data_type = "s"
    book.save(path)


@pytest.mark.slow
def test_a_whole_new_year(example, tmp_path):
    db = "--db", example.path
    call, late = tmp_path / "call", tmp_path / "FI-2015.xlsx"
    books = example.template("all", 2015, call)
    assert len(books) == 25 + 4
    assert example.load(call).revision is None  # returned untouched

    for book in books:
        answer(book)
    (call / late.name).rename(late)
    example.load(call, message="Data call 2015")
    assert "=a wet summer in SW-2015" in cli("diff", "update-2021", "--area", "SW", *db).stdout

    # Finland has sent nothing.
    example.reconstruct(draws=500)
    (lcm,) = (model for model in example.audit().readiness if model.model == "lcm")
    assert (lcm.ready, lcm.last_year) == (False, 2014)
    assert "Finland" in lcm.problems[0]
    assert "national_catch_t,FI,2015" in cli("fill", "FI", "--year", 2015, *db, status=1).stderr
    example.load(table(example, *(f"national_catch_t,FI,,{y},60" for y in range(2000, 2016))))
    example.fill("Finland", 2015)
    example.reconstruct(draws=500)
    example.release("wgnas-2016")
    filled = example.arrays("lcm", at="wgnas-2016")
    assert filled.year.values.tolist() == list(range(1983, 2016))
    assert filled.log_N6_sd.loc[2015, "FI"] > 1.5 * filled.log_N6_sd.loc[2014, "FI"]
    position = filled.log_N6_mu.to_series().index.get_loc((2015, "FI"))
    assert position in json.loads(filled.manifest)["stand_ins"]["log_N6_mu"]["imputed"]

    # Its real data replaces the fill, and the widening goes.
    example.load(late)
    example.reconstruct(draws=500)
    before, now = example.arrays("lcm").log_N6_sd.loc[2014:, "FI"].values
    assert now == pytest.approx(before, rel=0.1)
    left = example.sql("select variable from observations where area = 'FI' and basis = 'imputed'")
    assert left.is_empty()
    for model in ("nac-pfa", "neac-pfa"):
        assert example.export(model, tmp_path / model).manifest["years"] == [1978, 2015]
