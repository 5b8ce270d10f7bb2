"""Changes that come from no file: withdrawing, accepting, reverting and declaring."""

from collections.abc import Sequence

import polars as pl

from salmondb.schemas.areas import children
from salmondb.schemas.catalogue import BUILT_IN
from salmondb.schemas.contracts.base import Array
from salmondb.schemas.findings import Check, Finding, SalmonError
from salmondb.schemas.keys import KEY, Key
from salmondb.warehouse.queries import Connection, frame, rows, scalar
from salmondb.warehouse.revisions import Change, current_observations
from salmondb.warehouse.schema import catalogue_at

REVERT_CONFLICT = Check(
    "revert-conflict", "error", "A later revision changed a value that the revert would undo"
)


def select(con: Connection, **labels: str | float | None) -> pl.DataFrame:
    """The stored observations that have every label given. No year means those without one."""
    wanted = [pl.col(name) == label for name, label in labels.items() if label is not None]
    found = current_observations(con).filter(True, *wanted)
    described = ", ".join(f"{name} {label}" for name, label in labels.items() if label is not None)
    if labels["year"] is None and found["year"].null_count() == 0 and not found.is_empty():
        raise SalmonError(
            f"The values with {described} are yearly. Say which year (--year).", code="year-needed"
        )
    found = found.filter(pl.col("year").eq_missing(labels["year"]))
    if found.is_empty():
        parts = ", ".join(children(str(labels["area"])))
        hint = f" Its parts are named one at a time: {parts}." if parts else ""
        raise SalmonError(
            f"No stored value has {described}. Nothing was changed.{hint}", code="no-such-value"
        )
    return found


def withdrawal(found: pl.DataFrame, reason: str) -> Change:
    # `printed` keeps the value, so that a load can tell when it comes back.
    gone = found.select(*KEY, "basis", printed="value", withdrawn=True, reason=pl.lit(reason))
    return Change("withdraw", gone)


def acceptance(found: pl.DataFrame, reason: str) -> Change:
    found = found.drop_nulls("value")
    if found.height != 1:
        keys = "; ".join(str(Key(*key)) for key in found.select(KEY).head(8).iter_rows())
        raise SalmonError(
            f"Accept one value at a time. These match: {keys}. Say which one you mean"
            " (--column, --age, --bound or --category)."
            if keys
            else "That cell has no value to accept.",
            code="ambiguous-value" if keys else "no-such-value",
        )
    accepted = found.select(*KEY, "value", reason=pl.lit(reason), withdrawn=False)
    return Change("accept", acceptances=accepted)


def reversal(con: Connection, revision: int) -> Change:
    action = scalar(con, "select action from store.revisions where revision = ?", revision)
    if action is None:
        raise SalmonError(
            f"There is no revision {revision}. The log lists them (salmondb log).",
            code="no-such-revision",
        )
    if action == "declare":
        raise SalmonError(
            f"Revision {revision} declares variables. Declare them again to change them.",
            code="cannot-revert",
        )
    if conflicts := _conflicts(con, revision):
        later = ", ".join(sorted({str(finding.value) for finding in conflicts}))
        raise SalmonError(
            f"Revision {revision} cannot be reverted: {len(conflicts)} of its values have changed"
            f" since. Revert the later work first ({later}), or load the right values.",
            conflicts,
            code="revert-conflict",
        )
    # Each key gets back its earlier row, provenance included, or is withdrawn if it had none.
    restored = frame(
        con,
        """select c.variable, c.area, c.age, c.year, c.bound, c.category, o.value, o.missing,
            coalesce(o.withdrawn, true) as withdrawn, coalesce(o.basis, 'reported') as basis,
            o.printed, o.scale, o.submission, o.sheet, o.cell, o.heading,
            case when o.id is null then 'revision ' || $1 || ' was reverted'
                else o.reason end as reason
        from store.changes($1 - 1, $1) as c
        left join store.observations as o on o.id = c.old_id
        order by c.new_id""",
        revision,
    )
    acceptances = _reversed_acceptances(con, revision)
    if restored.is_empty() and acceptances.is_empty():
        raise SalmonError(
            f"Revision {revision} changed no value, so there is nothing to revert.",
            code="nothing-to-revert",
        )
    return Change("revert", restored, acceptances=acceptances, reverts=revision)


def _reversed_acceptances(con: Connection, revision: int) -> pl.DataFrame:
    """Undo the revision's own acceptances, and renew those that lapsed because of it."""
    labels = ", ".join((*KEY, "value"))
    same = " and ".join(f"lapsed.{name} is not distinct from a.{name}" for name in (*KEY, "value"))
    return frame(
        con,
        f"""with lapsed as (
            select {labels} from store.acceptances_at($1 - 1)
            except select {labels} from store.acceptances_at($1)
            except select {labels} from store.acceptances where revision >= $1
        )
        select {labels}, reason, not withdrawn as withdrawn
        from store.acceptances where revision = $1
        union all
        select {labels}, reason, false
        from store.acceptances_at($1 - 1) as a semi join lapsed on {same}""",
        revision,
    )


def _conflicts(con: Connection, revision: int) -> list[Finding]:
    later = rows(
        con,
        """select c.variable, c.area, c.age, c.year, c.bound, c.category, c.old_value, c.new_value,
            c.new_basis, c.revision, s.file, o.sheet, o.cell, o.heading
        from store.changes($1, revision_at(null)) as c
        join store.observations as o on o.id = c.new_id
        left join store.submissions as s using (submission)
        where c.old_id in (select id from store.observations where revision = $1)
        order by c.new_id""",
        revision,
    )
    findings = []
    for *labels, old, new, basis, changed_in, file, sheet, cell, heading in later:
        key = Key(*labels)
        was, now = ("no value" if value is None else f"{value:,.10g}" for value in (old, new))
        if was == now and basis is not None:
            now += f" ({basis})"
        findings.append(
            REVERT_CONFLICT.finding(
                f"Revision {revision} set {key} to {was}; revision {changed_in} made it {now}.",
                value=f"revision {changed_in}",
                **key._asdict(), file=file, sheet=sheet, cell=cell, column=heading,
            )
        )  # fmt: skip
    return findings


def declaration(con: Connection, arrays: Sequence[Array], originals: dict[str, bytes]) -> Change:
    """The new or changed declarations. A variable that has values keeps its shape and unit."""
    known = {array.name.casefold(): array for array in catalogue_at(con).declared}
    built_in = {
        name.casefold() for name in (*BUILT_IN.variables, "cells", "SU", "SU_ab", "WGNAS_year")
    }
    for array in arrays:
        if array.name.casefold() in built_in:
            raise SalmonError(
                f"{array.name} is built in, and cannot be declared. Choose another name.",
                code="name-taken",
            )
        old = known.get(array.name.casefold(), array)
        if old.name != array.name:
            raise SalmonError(
                f"{array.name} differs from the declared {old.name} only in its case.",
                code="name-taken",
            )
        count, low, high = rows(
            con,
            """select count(*), min(value), max(value) from store.observations_at(null)
            where variable = ?""",
            array.name,
        )[0]
        if count and (old.dimensions, old.unit, old.area) != (
            array.dimensions,
            array.unit,
            array.area,
        ):
            raise SalmonError(
                f"{array.name} already holds values, so its dimensions and unit cannot change."
                " Declare the new form under another name.",
                code="variable-has-values",
            )
        if low is not None and not _allows(array, low, high):
            raise SalmonError(
                f"{array.name} holds values from {low:g} to {high:g}, outside the new range.",
                code="values-out-of-range",
            )
    new = [array for array in arrays if known.get(array.name.casefold()) != array]
    return Change("declare", originals=originals, declarations=new)


def _allows(array: Array, low: float, high: float) -> bool:
    above = array.minimum is None or low >= array.minimum
    return (
        above
        and (array.maximum is None or high <= array.maximum)
        and (low > 0 or not array.positive)
    )
