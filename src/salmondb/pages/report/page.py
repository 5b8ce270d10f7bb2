"""The report as one HTML file."""

import json
import re
from collections import Counter
from typing import Any

from markupsafe import Markup

from salmondb.pages.kit.shell import pack, templates
from salmondb.pages.report import grids, status, tables
from salmondb.schemas.areas import AREAS, ancestors
from salmondb.workflows.report import labels
from salmondb.workflows.report.findings import areas_of
from salmondb.workflows.report.summary import QUANTITIES

Rows = list[dict[str, Any]]

# Rows that are listed, in rank order. More would make the file too large to e-mail.
MOST_LISTED = {"findings": 1000, "load_warnings": 200}
_TOO_WIDE = ("complex", "region")


def render(facts: dict[str, Any]) -> str:
    """The page for what `facts.gather` returned."""
    area, topics = facts["area"], labels.topics(facts["variables"])
    shown = {name: facts[name][:most] for name, most in MOST_LISTED.items()}
    found = {code for finding in shown["findings"] for code in _jurisdictions(finding)}
    summarised = (
        row
        for row in facts["estimates"]
        if row["area"] in facts["stocks"] and row["quantity"] in QUANTITIES
    )
    template = templates("salmondb.pages.report").get_template("report.html")
    return template.render(
        facts=facts,
        title=f"Data quality report: {AREAS[area].name}" if area else "Data quality report",
        subtitle=_subtitle(facts),
        shown=shown,
        submissions=grids.submissions(facts["coverage"], facts["observations"]),
        status=list(status.blocks(facts["stock_status"], facts["stocks"])),
        status_by_year=grids.status(facts["stock_status"], facts["stocks"]),
        summary=list(tables.entries(facts)),
        summary_caveats=list(status.caveats(summarised)),
        effects=_effects(facts),
        outcomes=Counter(check["status"] for check in facts["checks"]),
        topics=topics,
        models=labels.MODELS,
        names={code: labels.area_name(code) for code in AREAS},
        jurisdictions=_jurisdictions,
        areas_found=sorted(found, key=labels.area_name),
        counted=labels.counted,
        commands=_commands,
        data=_data(facts, shown, topics),
    )


def _commands(text: str) -> Markup:
    """Set names in backticks, and commands in brackets or quotes, in the type used for code."""
    parts = re.split(r"`([\w .-]+)`|'(salmondb [\w -]+)'|(?<=\()(salmondb [\w -]+)(?=\))", text)
    return Markup().join(
        Markup("<code>{}</code>").format(part) if i % 4 else part
        for i, part in enumerate(parts)
        if part
    )


def _jurisdictions(finding: dict[str, Any]) -> list[str]:
    """The choices of the area filter that show a finding: its areas, their units and countries."""
    own = areas_of(finding)
    wider = (up for code in own for up in ancestors(code))
    return list(dict.fromkeys([*own, *(up for up in wider if AREAS[up].kind not in _TOO_WIDE)]))


def _subtitle(facts: dict[str, Any]) -> str:
    parts = [f"Release {facts['release']}"] if facts["release"] else []
    parts.append(f"Revision {facts['revision']}")
    if facts["revisions"]:
        parts.append(f"Last changed {facts['revisions'][0]['created_at'][:10]}")
    return " · ".join(parts)


def _effects(facts: dict[str, Any]) -> Rows:
    """The tabulated estimates whose median moved by a fish or more, the largest move first."""
    moves = [
        (abs(row["largest_new"] - row["largest_old"]), row)
        for row in (facts["comparison"]["moved"] if facts["comparison"] else ())
        if row["area"] in facts["stocks"] and row["quantity"] in QUANTITIES
        if None not in (row["largest_old"], row["largest_new"])
    ]
    return [row for fish, row in sorted(moves, key=lambda move: -move[0]) if fish >= 1]


def _changed(comparison: dict[str, Any] | None) -> Rows:
    if comparison is None:
        return []
    return [
        *({"area": r["area"], "topic": f"input:{r['variable']}"} for r in comparison["inputs"]),
        *({"area": r["area"], "topic": f"estimate:{r['quantity']}"} for r in comparison["moved"]),
    ]


def _data(facts: dict[str, Any], shown: dict[str, Rows], topics: dict[str, Any]) -> str:
    """What the scripts draw from. Tables are stored by column, which compresses better."""
    earlier = facts["comparison"] or {}
    rows = {
        "observations": facts["observations"],
        "estimates": facts["estimates"],
        "earlier_observations": earlier.get("observations", []),
        "earlier_estimates": earlier.get("estimates", []),
        "changes": earlier.get("changes", []),
        "changed": _changed(facts["comparison"]),
        "accepted": facts["accepted"],
        **shown,
    }
    data = {
        "label": facts["label"],
        "earlier_label": earlier.get("label"),
        "areas": labels.areas(facts["area"]),
        "topics": topics,
        "tables": {name: _columns(table) for name, table in rows.items()},
    }
    return pack(json.dumps(data, separators=(",", ":"), allow_nan=False).encode("ascii"))


def _columns(rows: Rows) -> dict[str, list[Any]]:
    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    for name in {"q05", "median", "q95"} & set(columns):
        columns[name] = [round(x) if abs(x) >= 1000 else float(f"{x:.4g}") for x in columns[name]]
    return columns
