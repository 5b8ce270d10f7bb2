"""A contract's cells, from its SQL macro, as complete labelled arrays."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from salmondb.schemas.contracts.base import Array, Contract
from salmondb.schemas.findings import Check, Finding, SalmonError, UsageError
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR
from salmondb.warehouse.export.cautions import life_cycle_cautions, outdated_run
from salmondb.warehouse.export.holes import LABELS, Years, arrange, cause_of, grid_of, where_is
from salmondb.warehouse.queries import Connection, Point, frame
from salmondb.warehouse.run_facts import parameters_of
from salmondb.warehouse.runs import StoredRun, run_at

# fmt: off
CELL_MISSING = Check("cell-missing", "error", "An array has a hole in the years asked for")
SHARES_MIXED = Check(
    "shares-mixed", "error", "An array's shares do not sum to one once its sources are combined")
SPAN_LIMITED = Check("span-limited", "warning", "Missing cells limit the years exported by default")
ARRAY_LEFT_OUT = Check("array-left-out", "warning", "An optional array is incomplete")
OPTION_UNUSED = Check("option-unused", "warning", "An option cannot change submitted cells")
HIDES_NEWER = Check(
    "hides-newer", "warning", "A submitted cell hides a reconstructed one with newer inputs")
HIDES_REPORTED = Check(
    "hides-reported", "warning", "An imputed or assumed cell hides one made from reported inputs")
# fmt: on

_SHARE_TOLERANCE = 0.02  # printed shares are rounded


@dataclass(frozen=True)
class Arrays:
    contract: Contract
    point: Point
    run: StoredRun | None
    years: Years
    options: dict[str, str]
    cells: dict[str, pl.DataFrame]  # each complete array's cells, in row-major order
    partial: dict[str, pl.DataFrame]  # optional arrays with holes, as rows of nulls
    findings: list[Finding] = field(default_factory=list)
    parameters: dict[str, float] = field(default_factory=dict)  # that the run used

    @property
    def specs(self) -> list[Array]:
        return [array for array in self.contract.arrays if array.name in self.cells]

    def labels(self, array: Array) -> dict[str, Sequence[Any]]:
        return {axis.name: axis.labels(*self.years) for axis in self.contract.axes(array)}

    def values(self, array: Array) -> NDArray[np.float64]:
        shape = [len(labels) for labels in self.labels(array).values()]
        return self.cells[array.name]["value"].to_numpy().reshape(shape) + 0.0


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def choose_options(contract: Contract, given: Mapping[str, str | None]) -> dict[str, str]:
    for name, choice in given.items():
        if choice is not None and choice not in contract.options.get(name, ()):
            choices = " or ".join(contract.options.get(name, ()))
            allowed = choices or f"not an option of {contract.name}"
            raise UsageError(f"{name} ({_flag(name)}) is {allowed}.")
    return {name: given.get(name) or choices[0] for name, choices in contract.options.items()}


def read_cells(
    con: Connection,
    contract: Contract,
    point: Point,
    years: Years | None,
    options: Mapping[str, str],
    columns: str = "* exclude (formula, sources)",
    margin: int = 0,
) -> pl.DataFrame:
    arguments: dict[str, Any] = {"ref": point.ref, "margin": margin, **options}
    if years:
        arguments |= {"first_year": years[0], "last_year": years[1]}
    call = ", ".join(f"{name} := ?" for name in arguments)
    return frame(con, f"select {columns} from {contract.name}.cells({call})", *arguments.values())


def assemble(
    con: Connection,
    contract: Contract,
    point: Point,
    years: Years | None = None,
    given: Mapping[str, str | None] | None = None,
) -> Arrays:
    """A contract's complete arrays. Stale estimates and missing cells are refused."""
    if years and not EARLIEST_YEAR <= years[0] <= years[1] <= LATEST_YEAR:
        raise UsageError(f"Years run from first to last, within {EARLIEST_YEAR}-{LATEST_YEAR}.")
    options, run = choose_options(contract, given or {}), run_at(con, point)
    read = read_cells(con, contract, point, years, options, margin=0 if years else 1)
    cells, edges = read.filter("in_span"), read.filter(~pl.col("in_span"))
    span = years or _span(contract, cells)
    if cells["stale"].any() or (span is None and run and run.stale):
        raise SalmonError(_stale_message(point, run), code="stale-estimates")
    if span is None:
        everything = read_cells(con, contract, point, (EARLIEST_YEAR, LATEST_YEAR), options)
        latest = _span(contract, everything)
        if latest is None:
            raise SalmonError(f"{contract.name} has no values yet.{_remedy(run)}", code="no-values")
        span = latest[1], latest[1]
        cells = read_cells(con, contract, point, span, options)
    _require_years(contract, span)

    grid = grid_of(contract, span, cells.schema)
    placed, holes = arrange(grid, cells)
    optional = {array.name for array in contract.arrays if array.optional}
    if required := {name: hole for name, hole in holes.items() if name not in optional}:
        scope = f"for {span[0]}-{span[1]}" if years else "in any span of years"
        raise SalmonError(
            f"{contract.name} is not complete {scope}. Cells missing:"
            f" {sum(map(len, required.values()))}. {cause_of(contract, required)}{_remedy(run)}",
            _hole_findings(required),
            code="incomplete-arrays",
        )
    complete = {name: part for name, part in placed.items() if name not in holes}
    partial = {name: placed[name] for name in holes if len(holes[name]) < len(placed[name])}
    parameters = parameters_of(con, run.run) if run else {}
    arrays = Arrays(contract, point, run, span, options, complete, partial, parameters=parameters)
    if mixed := _mixed_shares(arrays):
        raise SalmonError(
            f"Some shares of {contract.name} do not sum to one.", mixed, code="shares-mixed"
        )
    if not years:
        arrays.findings.append(_why_span_ends(contract, span, grid, edges))
    if run and not parameters and point.ref != point.release:  # a run of format 6
        arrays.findings.append(outdated_run())
    if contract.model == "lcm":
        arrays.findings.extend(life_cycle_cautions(con, contract, point, span))
    arrays.findings.extend(
        ARRAY_LEFT_OUT.finding(
            f"{name} lacks {len(holes[name])} of its cells ({where_is(holes[name])}), so only the"
            " salmoglob format includes it. Load the rest to export it as an array.",
            variable=name,
        )
        for name in partial
    )
    arrays.findings.extend(_hidden_estimates(cells))
    if submitted := cells.filter(source="submitted")["name"].n_unique():
        arrays.findings.extend(
            OPTION_UNUSED.finding(
                f"The choice {choice} ({_flag(option)} {choice}) applies to reconstructed cells"
                f" only. Submitted cells are used as they are, in {submitted} of the arrays: the"
                " manifest lists them. Ask their providers what they stand for."
            )
            for option, choice in (given or {}).items()
            if choice
        )
    return arrays


def _span(contract: Contract, cells: pl.DataFrame) -> Years | None:
    """The first and last years, taken from the first array with no years beyond the export's."""
    for array in contract.arrays:
        plain = any(a.column == "year" and not a.years_after for a in contract.axes(array))
        if plain:
            years = cells.filter(pl.col("name") == array.name)["year"].to_list()
            return (min(years), max(years)) if years else None
    return None


def _stale_message(point: Point, run: StoredRun | None) -> str:
    made = f"The estimates are stale: they were made at revision {run and run.revision}"
    if point.ref == point.release:
        return (
            f"{made}, and inputs had changed by release {point.release}. A release never changes:"
            " reconstruct the estimates again (salmondb reconstruct), and make a new one."
        )
    return (
        f"{made}, and their inputs had changed by revision {point.revision}."
        " Reconstruct them for the latest revision (salmondb reconstruct)."
    )


def _remedy(run: StoredRun | None) -> str:
    if run is None:
        return (
            " There are no estimates: load the inputs and reconstruct (salmondb reconstruct), or"
            " load the arrays themselves."
        )
    if run.stale:
        return " Inputs have changed since the last run: reconstruct again (salmondb reconstruct)."
    return (
        " Load or fill the inputs and reconstruct again (salmondb reconstruct), or choose other"
        " years (--years)."
    )


def _require_years(contract: Contract, span: Years) -> None:
    for dimension in contract.dimensions:
        if not dimension.labels(*span):
            raise SalmonError(
                f"{contract.name} needs complete years up to {dimension.earliest} at least, where"
                f" {dimension.name} starts, but these end in {span[1]}.",
                code="too-few-years",
            )


def _hole_findings(holes: Mapping[str, pl.DataFrame]) -> list[Finding]:
    """One for each area and set of years, naming its arrays."""
    arrays = defaultdict(list)
    for name, hole in holes.items():
        for (area,), cells in hole.group_by("area", maintain_order=True):
            arrays[area, cells["year"].min(), where_is(cells)].append(name)
    return [
        CELL_MISSING.finding(
            f"{', '.join(names)} {'lacks' if len(names) == 1 else 'lack'} {where}.",
            variable=names[0],
            area=area,
            year=year,
        )
        for (area, year, where), names in arrays.items()
    ]


def _why_span_ends(
    contract: Contract, span: Years, grid: pl.DataFrame, edges: pl.DataFrame
) -> Finding:
    """Name the cells that are missing in the year before the span, and in the year after it."""
    first, last = span
    wider = grid_of(contract, (first - 1, last + 1), grid.schema)
    outside = wider.join(grid, on=grid.columns, how="anti", nulls_equal=True, maintain_order="left")
    _, holes = arrange(outside, edges)
    optional = {array.name for array in contract.arrays if array.optional}
    sentences = [f"The widest complete span is {first}-{last}."]
    for side, beyond in (("Before", pl.col("year") == first - 1), ("After", pl.col("year") > last)):
        edge = {n: h.filter(beyond) for n, h in holes.items() if n not in optional}
        edge = {name: hole for name, hole in edge.items() if len(hole)}
        cause = cause_of(contract, edge) if edge else "the contract takes no years."
        sentences.append(f"{side} it, {cause}")
    return SPAN_LIMITED.finding(" ".join(sentences))


def _mixed_shares(arrays: Arrays) -> list[Finding]:
    findings = []
    for array in arrays.specs:
        if array.sums_to_one_over:
            rest = [label for label in LABELS if label != array.sums_to_one_over]
            sums = arrays.cells[array.name].group_by(rest, maintain_order=True).agg(pl.sum("value"))
            findings += [
                SHARES_MIXED.finding(
                    f"{array.name} sums to {row['value']:.4f} in {row['year']}. Submit the whole"
                    " set of shares, or withdraw the part that was submitted.",
                    variable=array.name,
                    **row,
                )
                for row in sums.filter((pl.col("value") - 1).abs() > _SHARE_TOLERANCE).to_dicts()
            ]
    return findings


def _hidden_estimates(cells: pl.DataFrame) -> list[Finding]:
    return [
        check.finding(
            f"The submitted {name} ({where_is(part)}) is used, but {why}. Ask for new values, or"
            " withdraw these to use the reconstruction.",
            variable=name,
            area=area,
            year=part["year"].min(),
        )
        for column, check, why in (
            ("hides_newer", HIDES_NEWER, "the inputs that it stands in for have changed since"),
            ("hides_reported", HIDES_REPORTED, "it is a stand-in, and there are reported inputs"),
        )
        for (name, area), part in cells.filter(column).sort("name", "area")
        .group_by("name", "area", maintain_order=True)
    ]  # fmt: skip
