"""Whether each model has all that it needs, and what to do first if not."""

from salmondb.schemas.checks.readiness import Readiness
from salmondb.schemas.contracts import NEWEST
from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.findings import Finding, SalmonError
from salmondb.warehouse.export.arrays import HIDES_NEWER, HIDES_REPORTED, SPAN_LIMITED, assemble
from salmondb.warehouse.queries import Connection, Point, rows
from salmondb.warehouse.releases import contracts_at


def assess(con: Connection, point: Point) -> tuple[list[Readiness], list[Finding]]:
    """Each model's readiness, and warnings where a submitted array overrides better inputs."""
    years = rows(
        con,
        """select area, list(distinct year) from (
            select area, year from estimates_at($1) where quantity = 'returns'
            group by area, year having count(*) > 1
            union all
            select area, year from observations_at($1) where variable = 'log_N6_mu'
        ) group by area""",
        point.ref,
    )
    findings: list[Finding] = []
    contracts = contracts_at(con, point)
    models = [_assess(con, point, contracts[model], dict(years), findings) for model in NEWEST]
    return models, findings


def _assess(
    con: Connection,
    point: Point,
    contract: Contract,
    years: dict[str, list[int]],
    findings: list[Finding],
) -> Readiness:
    try:
        arrays = assemble(con, contract, point)
    except SalmonError as error:
        return Readiness(contract.model, False, problems=(str(error),))
    findings += [
        finding
        for finding in arrays.findings
        if finding.check in (HIDES_NEWER.id, HIDES_REPORTED.id)
    ]
    first, last = arrays.years
    units = contract.stock_units
    newest = max((year for unit in units for year in years.get(unit, ())), default=last)
    problems = []
    if newest > last:
        late = [f"{units[u]} ({u})" for u in units if last + 1 not in years.get(u, ())]
        limit = next(f.message for f in arrays.findings if f.check == SPAN_LIMITED.id)
        problems.append(
            f"There are returns up to {newest}, but {last + 1} has none for {', '.join(late)}."
            " Load the submission, or fill it if it is European, then reconstruct."
            if late
            else f"There are returns up to {newest}, but other inputs end sooner. {limit}"
        )
    assumed = [name for name, cells in arrays.cells.items() if (cells["basis"] == "assumed").any()]
    if assumed:
        problems.append(
            f"{len(assumed)} of its {len(arrays.cells)} arrays rest on assumed values. Replace"
            " those with reported ones before it feeds advice."
        )
    return Readiness(contract.model, newest <= last, first, last, tuple(problems), bool(assumed))
