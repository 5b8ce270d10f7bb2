import polars as pl
import pytest

from salmondb import SalmonError, UsageError
from support import EXAMPLE
from support.stewardship import catches, standing, table


def test_every_revision_stays_readable(empty):
    empty.load(catches(empty, {2000: 100}), author="Provider's desk", message="first")
    empty.load(catches(empty, {2000: 105, 2001: 110}))
    assert [standing(empty, at) for at in (0, 1, 2)] == [{}, {2000: 100}, {2000: 105, 2001: 110}]
    assert empty.log(at=1).select("author", "message").rows() == [("Provider's desk", "first")]
    with pytest.raises(SalmonError, match="no release or revision '3'"):
        standing(empty, 3)


def test_a_revert_restores_values_with_their_provenance(empty):
    first = catches(empty, {2000: 100})
    empty.load(first)
    empty.load(catches(empty, {2001: 110, 2000: 105}))
    assert empty.revert(2).revision == 3
    assert standing(empty, columns="value, file, cell") == {2000: (100, first.name, "E2")}
    assert standing(empty, 2) == {2000: 105, 2001: 110}


def test_a_revert_names_the_cells_that_later_work_changed(empty):
    empty.load(catches(empty, {2000: 100, 2001: 110}))
    empty.load(catches(empty, {2001: 115}))
    with pytest.raises(SalmonError) as refusal:
        empty.revert(1)
    assert [(f.check, f.year, f.cell) for f in refusal.value.findings] == [
        ("revert-conflict", 2001, "E2")
    ]


def test_a_revert_may_not_break_a_rule(empty):
    def bound(name, value):
        headings = "variable,area,age,year,bound,value"
        empty.load(table(empty, f"returns,SFA3,small,2000,{name},{value}", headings=headings))

    bound("min", 500)
    bound("min", 300)
    bound("max", 400)
    with pytest.raises(SalmonError, match="would break these rules"):
        empty.revert(2)


def test_a_withdrawal_needs_a_year_and_keeps_its_reason(empty):
    empty.load(catches(empty, {2000: 100, 2001: 110}))
    with pytest.raises(SalmonError, match="--year"):
        empty.withdraw("declared_catch", area="FI", reason="wrong year")
    empty.withdraw("declared_catch", area="Finland", year=2001, reason="wrong year")
    assert standing(empty) == {2000: 100}
    assert empty.diff(1).changes.select("change", "note").rows() == [("removed", "wrong year")]


def test_log_and_diff_filter_by_area_and_variable(empty):
    empty.load(catches(empty, {2000: 100}, "NO_SE"))
    empty.load(table(empty, "national_catch_t,FI,,2000,50"))
    assert empty.log(area="Norway")["revision"].to_list() == [1]
    assert empty.log(variable="national_catch_t")["revision"].to_list() == [2]
    assert empty.diff(0, area="NO").changes["area"].to_list() == ["NO_SE"]
    with pytest.raises(UsageError, match="Did you mean 'declared_catch'"):
        empty.diff(0, variable="declared_cach")


def test_an_original_comes_back_byte_for_byte(demo, tmp_path):
    name = "Annual-data-FINLAND-ALL.txt"
    assert demo.original(name, tmp_path).read_bytes() == (EXAMPLE / "neac" / name).read_bytes()


@pytest.mark.parametrize(("name", "cause"), [("WGNAS-2015", "already"), ("2015", "cannot name")])
def test_a_release_name_is_permanent_and_never_a_number(example, name, cause):
    with pytest.raises(SalmonError, match=cause):
        example.release(name)


@pytest.mark.slow
def test_a_release_keeps_its_estimates_when_the_same_revision_is_run_again(example, tmp_path):
    query = "select mean from returns where area = 'FI' and age = '1SW' and year = 2000"
    released = example.sql(query).item()
    example.reconstruct(seed=7, draws=100)
    assert example.sql(query).item() != released
    assert example.sql(query, at="update-2021").item() == released
    example.archive(tmp_path / "archive", at="update-2021")
    assert pl.read_parquet(tmp_path / "archive" / "history-runs.parquet")["run"].to_list() == [1, 2]
