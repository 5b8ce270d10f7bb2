"""A release's estimates, and the findings of the run that made them."""

import shutil

import duckdb
import pytest

from salmondb import SalmonError, Warehouse
from salmondb.schemas.findings import Finding
from salmondb.warehouse import file, tables
from salmondb.warehouse.run_findings import run_findings
from salmondb.workflows import reconstruction, releases
from support.stewardship import catches, checks, cli, table

STALE = "estimates-not-current"
DOUBT = Finding(
    "doubt", "warning", "Finland, Sweden: a doubt.", areas=("FI", "SW"), detail="a doubt."
)


def finland(warehouse):
    values = {
        "declared_catch": 100,
        "exploitation_rate": 0.5,
        "exploitation_rate_uncertainty": 0.1,
        "unreported_rate": 0.2,
        "unreported_rate_uncertainty": 0.05,
    }
    return table(warehouse, *(f"{name},FI,1SW,2010,{value}" for name, value in values.items()))


@pytest.fixture(scope="module")
def doubted_file(empty_file, tmp_path_factory):
    """One run, whose only finding is DOUBT."""
    warehouse = Warehouse(shutil.copy(empty_file, tmp_path_factory.mktemp("run") / "w.duckdb"))
    warehouse.load(finland(warehouse))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reconstruction, "shortcomings", lambda *_: [DOUBT])
        warehouse.reconstruct(seed=7, draws=100)
    return warehouse.path


@pytest.fixture
def doubted(doubted_file, tmp_path):
    return Warehouse(shutil.copy(doubted_file, tmp_path / "w.duckdb"))


def test_a_release_without_estimates_says_what_it_can_never_give(empty):
    empty.load(finland(empty))
    last_line = cli("release", "bare", "--db", empty.path).stdout.splitlines()[-1]
    assert last_line.startswith("WARNING: bare holds no estimates")
    assert STALE in empty.sql("from findings where release = 'bare'")["check"]


@pytest.mark.slow
def test_a_release_can_renew_stale_estimates_with_the_same_settings(doubted):
    doubted.load(catches(doubted, {2010: 120}))
    assert checks(doubted.release("stale"))[0] == STALE
    fresh = doubted.release("fresh", reconstruct=True)
    assert (fresh.run, fresh.reconstructed, STALE in checks(fresh)) == (2, True, False)
    assert doubted.sql("select seed, draws from runs where run = 2").row(0) == (7, 100)
    assert not doubted.sql("select bool_or(stale) from estimates", at="fresh").item()


def test_a_refused_release_keeps_no_new_estimates(doubted, monkeypatch):
    def refuse(con, point):
        assert point.run == 2
        raise SalmonError("No.", code="audit-failed")

    doubted.load(catches(doubted, {2010: 120}))
    before = doubted.path.read_bytes()
    monkeypatch.setattr(releases, "audit_at", refuse)
    with pytest.raises(SalmonError, match="No"):
        doubted.release("fresh", reconstruct=True)
    assert doubted.path.read_bytes() == before


@pytest.mark.slow
def test_a_runs_findings_are_shown_wherever_its_estimates_are(doubted):
    assert doubted.reconstruct(seed=7, draws=100).findings == [DOUBT]
    assert DOUBT in doubted.audit().findings
    released = doubted.release("current", reconstruct=True)
    assert (released.reconstructed, DOUBT in released.findings) == (False, True)
    assert doubted.sql('select "check", areas from run_findings').rows() == [
        ("doubt", ["FI", "SW"])
    ]
    assert "doubt" in [finding["check"] for finding in doubted.report(area="SW")["findings"]]


def test_a_runs_findings_are_archived_and_sealed(doubted, tmp_path):
    doubted.archive(tmp_path / "archive")
    restored = Warehouse(tmp_path / "restored.duckdb")
    restored.restore(tmp_path / "archive")
    with file.reading(restored.path) as con:
        assert run_findings(con, 1) == [DOUBT]
    with duckdb.connect(restored.path) as con:
        con.execute("delete from store.run_findings")
    (altered,) = restored.verify().findings
    assert "run 1" in altered.message


def test_every_table_is_declared_as_history_or_as_rebuilt(empty):
    stored = empty.sql("select table_name from duckdb_tables() where schema_name = 'store'")
    declared = {*(table.name for table in tables.HISTORY), tables.ORIGINALS, *tables.REBUILT}
    assert set(stored["table_name"]) - declared == set()
