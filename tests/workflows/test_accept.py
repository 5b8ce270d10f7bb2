import pytest

from support.stewardship import catches

SERIES = {2000 + n: 1000 + 37 * (n * n % 7) for n in range(15)}


def doubted(result):
    return [finding.year for finding in result.findings if finding.value]


def test_an_accepted_value_stays_quiet_until_it_changes(empty):
    file = catches(empty, SERIES | {2007: 10_400})
    (warning,) = empty.load(file).findings
    assert (warning.year, warning.fish > 9000) == (2007, True)

    empty.accept("declared_catch", area="FI", year=2007, reason="A record run")
    audit = empty.audit()
    assert (doubted(audit), [finding.year for finding in audit.accepted]) == ([], [2007])
    assert [o.status for o in audit.outcomes if o.check == warning.check] == ["passed"]
    assert doubted(empty.check(file)) == []
    assert empty.sql("select accepted from findings").item()

    assert 2007 in doubted(empty.load(catches(empty, {2007: 10_500})))


def accepted(warehouse, at=None):
    return warehouse.sql("select value from acceptances", at=at)["value"].to_list()


def accept_2007(warehouse):
    warehouse.load(catches(warehouse, SERIES | {2007: 10_400}))
    return warehouse.accept("declared_catch", area="FI", year=2007, reason="A record run").revision


@pytest.mark.slow
def test_a_value_that_is_corrected_and_sent_again_warns_again(empty):
    then = accept_2007(empty)
    empty.load(catches(empty, {2007: 1040}))
    again = catches(empty, {2007: 10_400})
    assert 2007 in doubted(empty.load(again, dry_run=True))
    assert 2007 in doubted(empty.load(again))
    assert doubted(empty.audit()) == [2007]
    assert (accepted(empty), accepted(empty, then)) == ([], [10_400])
    flags = "select bool_or(accepted) from findings"
    assert (empty.sql(flags).item(), empty.sql(flags, at=then).item()) == (False, True)


def test_a_revert_brings_back_the_acceptance_that_lapsed(empty):
    accept_2007(empty)
    change = empty.withdraw("declared_catch", area="FI", year=2007, reason="In doubt").revision
    assert accepted(empty) == []
    for expected in ([10_400], [], [10_400]):
        change = empty.revert(change).revision
        assert accepted(empty) == expected


def test_a_revert_does_not_bring_back_an_acceptance_that_was_itself_reverted(empty):
    acceptance = accept_2007(empty)
    correction = empty.load(catches(empty, {2007: 1040})).revision
    empty.revert(acceptance)
    empty.revert(correction)
    assert accepted(empty) == []
