"""How a submission merges with what is stored. Jurisdictions resend whole series every year."""

from dataclasses import dataclass

import polars as pl

from salmondb.schemas.findings import Check, Finding
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.keys import KEY, PLACE, STAND_INS, Key
from salmondb.schemas.names import year_spans
from salmondb.schemas.variables import FILL_VARIANCES, FILLED_CATCHES

# fmt: off
CORRECTION_KEPT = Check(
    "correction-kept", "warning", "A cell still holds the value that a stored correction replaced")
MISSING_IGNORED = Check(
    "missing-ignored", "warning", "NA or a placeholder was sent where a number is stored")
STAND_IN_IGNORED = Check(
    "stand-in-ignored", "warning", "An imputed or assumed value was sent where a report is stored")
OUTDATED_TEMPLATE = Check(
    "outdated-template", "warning", "A prefilled cell has changed since its template was made")
WITHDRAWN_RESENT = Check(
    "withdrawn-resent", "warning", "A value that was withdrawn has been sent again")
# fmt: on

_COMPARED = ("value", "missing", "basis", "printed", "reason", "withdrawn", "file", "column")
_PREVIOUS = ("basis", "file", "column")
_value, _stored = pl.col("value"), pl.col("stored_value")


def _same(a: pl.Expr, b: pl.Expr) -> pl.Expr:
    """Equal to the 15 digits that a spreadsheet keeps."""
    return ((a - b).abs() <= 1e-14 * b.abs()).fill_null(False)


@dataclass(frozen=True)
class Merged:
    cells: pl.DataFrame  # as submitted, but for stored corrections; repeats included
    changes: pl.DataFrame  # the rows to append
    state: pl.DataFrame  # the warehouse afterwards, with `incoming` and what was `previous`
    findings: list[Finding]
    unchanged: int
    corrections_kept: int


def merge(incoming: pl.DataFrame, stored: pl.DataFrame | None) -> Merged:
    """`stored` holds the newest row of each key, withdrawn ones too."""
    if stored is None:
        stored = pl.DataFrame(schema={**OBSERVATIONS, "withdrawn": pl.Boolean})
    theirs = stored.select(*KEY, *(pl.col(name).alias(f"stored_{name}") for name in _COMPARED))
    cells = incoming.join(theirs, on=KEY, how="left", nulls_equal=True, maintain_order="left")
    cells = _keep_corrections(cells)
    judged = _one_per_key(cells).with_columns(verdict=_verdict())

    verdict = pl.col("verdict")
    changes = judged.filter(verdict.is_in(["change", "resent"]))
    retired = _obsolete_fill_variances(changes, stored)
    live = ~pl.col("stored_withdrawn")
    agreed = judged.filter(verdict.is_in(["change", "resent", "same"])).select(
        *(name for name in OBSERVATIONS if name != "basis"),
        basis=pl.when(verdict == "same").then("stored_basis").otherwise("basis"),
        incoming=True,
        previous=_stored,
        **{f"previous_{name}": pl.when(live).then(f"stored_{name}") for name in _PREVIOUS},
    )
    rest = as_state(stored.filter(~pl.col("withdrawn")), incoming=False)
    for replaced in (agreed, retired):
        rest = rest.join(replaced, on=KEY, how="anti", nulls_equal=True, maintain_order="left")
    appended = changes.select(*OBSERVATIONS, withdrawn=False)
    state = pl.concat([rest, agreed.select(rest.columns)])
    return Merged(
        cells=cells.select(*OBSERVATIONS),
        changes=pl.concat([appended, retired], how="diagonal"),
        state=state,
        findings=[*_kept_findings(cells), *_ignored_findings(judged)],
        unchanged=judged.height - changes.height,
        corrections_kept=int(cells["kept"].sum()),
    )


def as_state(observations: pl.DataFrame, *, incoming: bool) -> pl.DataFrame:
    """Stored observations in the shape that the checks take."""
    return observations.select(
        *OBSERVATIONS,
        incoming=pl.lit(incoming),
        previous=pl.lit(None, pl.Float64),
        **{f"previous_{name}": pl.lit(None, pl.String) for name in _PREVIOUS},
    )


def _keep_corrections(cells: pl.DataFrame) -> pl.DataFrame:
    """A stored correction keeps applying while the cell holds the value that it replaced."""
    kept = (
        (pl.col("stored_basis") == "corrected")
        & ~pl.col("stored_withdrawn")
        & (pl.col("basis") == "reported")
        & ~pl.col("prefilled")
        & _same(_value, pl.col("stored_printed"))
    )
    return cells.with_columns(kept=kept.fill_null(False)).with_columns(
        pl.when("kept").then(f"stored_{name}").otherwise(name).alias(name)
        for name in ("value", "missing", "basis", "printed", "reason")
    )


def _one_per_key(cells: pl.DataFrame) -> pl.DataFrame:
    """Where two cells share a key, prefer one that was typed in, has a value, or is corrected."""
    if not cells.select(KEY).is_duplicated().any():
        return cells
    preferred = cells.with_row_index("row").sort(
        "prefilled", _value.is_null(), pl.col("basis") != "corrected", "row"
    )
    return preferred.unique(KEY, keep="first").sort("row").drop("row")


def _verdict() -> pl.Expr:
    """What to do with each incoming cell. The first rule that fits decides."""
    basis, stored_basis = pl.col("basis"), pl.col("stored_basis")
    same = _same(_value, _stored) | (_value.is_null() & _stored.is_null())
    # A value that is only marked corrected, as in an export, must not wipe a stored reason.
    corrected = (basis == "corrected") & pl.col("reason").is_not_null()
    stand_in, stored_stand_in = basis.is_in(STAND_INS), stored_basis.is_in(STAND_INS)
    new_correction = corrected & (
        (stored_basis != "corrected") | pl.col("printed").ne_missing(pl.col("stored_printed"))
    )
    rules = (
        (stored_basis.is_null(), "change"),
        (pl.col("prefilled") & same, "prefilled"),
        (pl.col("prefilled"), "outdated"),
        (pl.col("stored_withdrawn") & _same(_value, pl.col("stored_printed")), "resent"),
        (pl.col("stored_withdrawn"), "change"),
        (_value.is_null() & _stored.is_not_null() & ~corrected, "missing"),
        (stand_in & ~stored_stand_in & _stored.is_not_null() & ~same, "stand-in"),
        (~same | new_correction, "change"),
        (_value.is_not_null() & stored_stand_in & (basis != stored_basis), "change"),
    )
    return pl.coalesce(*(pl.when(rule).then(pl.lit(word)) for rule, word in rules), pl.lit("same"))


def _obsolete_fill_variances(changes: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """When a report replaces a filled catch, withdraw the variances that went with the fill."""
    arrived = changes.filter(
        pl.col("variable").is_in(FILLED_CATCHES),
        pl.col("stored_basis") == "imputed",
        ~pl.col("basis").is_in(STAND_INS),
    )
    still_filled = stored.filter(
        pl.col("variable").is_in(FILLED_CATCHES), pl.col("basis") == "imputed", ~pl.col("withdrawn")
    ).join(arrived, on=KEY, how="anti", nulls_equal=True)
    variances = stored.filter(pl.col("variable").is_in(FILL_VARIANCES), ~pl.col("withdrawn"))
    return (
        variances.join(arrived, on=["area", "year"], how="semi", maintain_order="left")
        .join(still_filled, on=["area", "year"], how="anti", maintain_order="left")
        .select(*KEY, "basis", withdrawn=True, reason=pl.lit("reported data replaced the fill"))
    )


def _kept_findings(cells: pl.DataFrame) -> list[Finding]:
    columns = cells.filter("kept").group_by("file", "sheet", "column", maintain_order=True)
    findings = []
    for _, kept in columns:
        first = kept.row(0, named=True)
        years = year_spans(kept["year"].drop_nulls())
        new = "no value" if first["value"] is None else _as_written(first["value"], first)
        others = f" The same holds for {kept.height} cells of this column ({years})."
        message = (
            f"The cell still holds {_as_written(first['printed'], first)}, so the stored correction"
            f" to {new} keeps applying ({first['reason']}).{others if kept.height > 1 else ''}"
            " Mend the source file. If the correction is wrong, withdraw the value and load again."
        )
        findings.append(CORRECTION_KEPT.finding(message, **_where(first)))
    return findings


_IGNORED = {
    "missing": (
        MISSING_IGNORED,
        "The cell gives no value for {key}, so the stored {old} stays. To remove it, withdraw it.",
    ),
    "stand-in": (
        STAND_IN_IGNORED,
        "The {basis} {new} does not replace the {stored_basis} {old} of {key}. To use it, withdraw"
        " the stored value first.",
    ),
    "outdated": (
        OUTDATED_TEMPLATE,
        "The template prefilled {new} for {key}, but the warehouse now holds {old}, which stays."
        " If {new} is right, enter it in a new template.",
    ),
    "resent": (
        WITHDRAWN_RESENT,
        "{new} was withdrawn from {key} ({stored_reason}), and this file brings it back. If it is"
        " still wrong, withdraw it again and tell the provider.",
    ),
}


def _ignored_findings(judged: pl.DataFrame) -> list[Finding]:
    findings = []
    for row in judged.filter(pl.col("verdict").is_in(list(_IGNORED))).iter_rows(named=True):
        check, wording = _IGNORED[row["verdict"]]
        message = wording.format(
            key=Key(*(row[name] for name in KEY)),
            new=_as_written(row["value"], row),
            old=_as_written(row["stored_value"], row),
            **row,
        )
        findings.append(check.finding(message, **_where(row)))
    return findings


def _as_written(value: float | None, row: dict) -> str:
    return "nothing" if value is None else f"{value * (row['scale'] or 1):,.10g}"


def _where(row: dict) -> dict:
    return {name: row[name] for name in (*PLACE, *KEY, "value")}
