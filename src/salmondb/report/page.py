"""The report as one HTML file."""

import json
from collections import Counter
from typing import Any

from salmondb.pages.shell import pack, templates
from salmondb.report import labels, stocks
from salmondb.report.steps import counted
from salmondb.schemas.areas import AREAS

Rows = list[dict[str, Any]]

MOST_FINDINGS = 1000  # in rank order; more would make the file too large to e-mail


def render(facts: dict[str, Any]) -> str:
    """The page for what `facts.gather` returned."""
    area, topics = facts["area"], labels.topics(facts["variables"])
    findings, changed = facts["findings"][:MOST_FINDINGS], _changed(facts["comparison"])
    template = templates("salmondb.report").get_template("report.html")
    return template.render(
        facts=facts,
        title=f"Data quality report: {AREAS[area].name}" if area else "Data quality report",
        subtitle=_subtitle(facts),
        findings=findings,
        grid=_grid(facts["coverage"]),
        status=list(stocks.status_blocks(facts)),
        summary=list(stocks.summary_blocks(facts)),
        outcomes=Counter(check["status"] for check in facts["checks"]),
        topics=topics,
        models=labels.MODELS,
        names={code: area.name for code, area in AREAS.items()},
        counted=counted,
        data=_data(facts, findings, changed, topics),
    )


def _subtitle(facts: dict[str, Any]) -> str:
    parts = [f"Release {facts['release']}"] if facts["release"] else []
    parts.append(f"Revision {facts['revision']}")
    if facts["revisions"]:
        parts.append(f"Last changed {facts['revisions'][0]['created_at'][:10]}")
    return " · ".join(parts)


def _grid(coverage: Rows) -> dict[str, Any]:
    groups: dict[str, dict[str, Rows]] = {}
    for cell in sorted(coverage, key=lambda cell: cell["year"]):
        group = groups.setdefault(labels.group_of(cell["area"]), {})
        group.setdefault(cell["area"], []).append(cell)
    return {"years": sorted({cell["year"] for cell in coverage}), "groups": groups}


def _changed(comparison: dict[str, Any] | None) -> Rows:
    if comparison is None:
        return []
    return [
        *({"area": r["area"], "topic": f"input:{r['variable']}"} for r in comparison["inputs"]),
        *({"area": r["area"], "topic": f"estimate:{r['quantity']}"} for r in comparison["moved"]),
    ]


def _data(facts: dict[str, Any], findings: Rows, changed: Rows, topics: dict[str, Any]) -> str:
    """What the scripts draw from. Tables travel by column, which packs far smaller."""
    earlier = facts["comparison"] or {}
    tables = {
        "observations": facts["observations"],
        "estimates": facts["estimates"],
        "earlier_observations": earlier.get("observations", []),
        "earlier_estimates": earlier.get("estimates", []),
        "changes": earlier.get("changes", []),
        "changed": changed,
        "findings": findings,
        "accepted": facts["accepted"],
    }
    data = {
        "label": facts["label"],
        "earlier_label": earlier.get("label"),
        "areas": labels.areas(facts["area"]),
        "topics": topics,
        "tables": {name: _columns(rows) for name, rows in tables.items()},
    }
    return pack(json.dumps(data, separators=(",", ":"), allow_nan=False).encode("ascii"))


def _columns(rows: Rows) -> dict[str, list[Any]]:
    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    for name in {"q05", "median", "q95"} & set(columns):
        columns[name] = [round(x) if abs(x) >= 1000 else float(f"{x:.4g}") for x in columns[name]]
    return columns
