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
