"""Setting aside the warnings on values that the steward has accepted."""

from collections.abc import Iterable

from salmondb.schemas.findings import Finding
from salmondb.schemas.keys import KEY
from salmondb.warehouse.queries import Connection, rows


def split_accepted(
    con: Connection, findings: Iterable[Finding]
) -> tuple[list[Finding], list[Finding]]:
    """Those still open, and the warnings on values that the steward has accepted."""
    accepted_values = set(rows(con, f"select {', '.join(KEY)}, value from acceptances"))
    still_open: list[Finding] = []
    accepted: list[Finding] = []
    for finding in findings:
        labels = tuple(getattr(finding, name) for name in (*KEY, "value"))
        if finding.severity == "warning" and labels in accepted_values:
            accepted.append(finding)
        else:
            still_open.append(finding)
    return still_open, accepted
