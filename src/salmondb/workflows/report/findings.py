"""The audit, the accepted values and the warnings of loads, as far as one report may see them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, fields, replace
from typing import Any

import polars as pl

from salmondb.schemas.areas import within
from salmondb.schemas.checks.declared import MODEL_NOT_READY
from salmondb.schemas.checks.wording import named_areas
from salmondb.schemas.findings import Finding, recounted, with_distinct_ids
from salmondb.schemas.keys import KEY
from salmondb.workflows.as_json import plain
from salmondb.workflows.audit import audit_at
from salmondb.workflows.report.source import Snapshot

Rows = list[dict[str, Any]]

_VALUE = [*KEY, "value"]
_FIELDS = [field.name for field in fields(Finding)]


def audited(snapshot: Snapshot, since: int) -> dict[str, Rows]:
    """`since` is the revision after which the warnings of loads are wanted."""
    audit = audit_at(snapshot.con, snapshot.point)
    findings = list(_own(snapshot.area, audit.findings))
    # What a model waits for is mostly other jurisdictions' business.
    readiness = [
        asdict(model) | {"problems": [] if snapshot.area else list(model.problems)}
        for model in audit.readiness
    ]
    repeated = [outcome.check for outcome in audit.outcomes if outcome.status != "not evaluated"]
    return {
        "readiness": readiness,
        "findings": [plain(finding) for finding in findings],
        "load_warnings": _load_warnings(snapshot, since, repeated),
        "accepted": _accepted(snapshot, audit.accepted),
        "checks": [
            asdict(outcome)
            for outcome in recounted(audit.outcomes, findings)
            if not (snapshot.area and outcome.check == MODEL_NOT_READY.id)
        ],
    }


def areas_of(finding: Mapping[str, Any]) -> list[str]:
    """The finding's own area, or else the several that it concerns."""
    return [finding["area"]] if finding["area"] else list(finding["areas"])


def _own(area: str | None, findings: Iterable[Finding]) -> Iterator[Finding]:
    """A jurisdiction's findings. One that it shares with others is made to name it alone."""
    for finding in findings:
        if area is None or finding.area in within(area):
            yield finding
        elif finding.detail and (codes := [c for c in finding.areas if c in within(area)]):
            message = f"{named_areas(codes)}: {finding.detail}"
            yield replace(finding, area=area, areas=tuple(codes), message=message)


def _accepted(snapshot: Snapshot, silenced: Iterable[Finding]) -> Rows:
    warnings = defaultdict(list)
    for finding in silenced:
        warnings[tuple(getattr(finding, part) for part in _VALUE)].append(finding.message)
    rows = snapshot.sql(f"select * from acceptances order by area, {', '.join(KEY)}")
    return [
        row | {"warnings": warnings[tuple(row[part] for part in _VALUE)]} for row in rows.to_dicts()
    ]


def _load_warnings(snapshot: Snapshot, since: int, repeated: list[str]) -> Rows:
    """Those that the audit cannot raise again, less any about a value that has since changed."""
    rows = snapshot.sql(
        f"""
        select * exclude (release, accepted) from findings
        where release is null and not accepted and revision > {since}
        order by fish desc nulls last, revision desc, file, sheet, year, cell, message
        """
    ).rename({"heading": "column"})
    later = snapshot.observations.select(*KEY, written="revision")
    stored = (
        rows.filter(~pl.col("check").is_in(repeated))
        .join(later, on=KEY, how="left", nulls_equal=True, maintain_order="left")
        .filter(pl.col("written").fill_null(0) <= pl.col("revision"))
        .drop("written")
        .to_dicts()
    )
    # The store keeps no id or areas. A load's warning has at most one area, so both follow from
    # the columns that it does keep.
    findings = with_distinct_ids(
        Finding(**{name: row[name] for name in _FIELDS if name in row}) for row in stored
    )
    return [row | plain(finding) for row, finding in zip(stored, findings, strict=True)]
