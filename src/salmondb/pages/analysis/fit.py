"""What every fit's page opens and closes with."""

from salmondb.pages.kit import Facts, Notice, Page, Section
from salmondb.schemas.contracts import CONTRACTS
from salmondb.schemas.keys import STAND_INS
from salmondb.workflows.analysis.fits import Fit
from salmondb.workflows.analysis.models.registry import find_model
from salmondb.workflows.analysis.reference import Caveats


def caveats_of(*fits: Fit) -> Caveats:
    caveats = Caveats()
    for fit in fits:
        if not fit.converged:
            caveats.add("unconverged", f"{fit.label} ({fit.faults})")
        for basis in STAND_INS:
            caveats.add(basis, *fit.manifest[basis])
    return caveats


def notices(caveats: Caveats, *conclusions: tuple[str, str]) -> list[Notice]:
    """What a result rests on comes before what it says."""
    warnings = [
        Notice("bad" if title == "Not converged" else "warning", title, text)
        for title, text in caveats.titled()
    ]
    notes = [Notice("info", "Notes", items=caveats.notes)] if caveats.notes else []
    return warnings + [Notice("info", *conclusion) for conclusion in conclusions] + notes


def diagnostics(fit: Fit) -> str:
    found = fit.manifest["convergence"]
    if not fit.converged:
        return "The fit has not converged. Fit again with more --draws and --tune."
    return (
        f"Converged: R-hat is at most {found['worst_rhat']:.3f} and bulk ESS at least "
        f"{found['least_ess']:,.0f} on {', '.join(found['criteria']['quantities'])}; "
        "no draw diverged."
    )


def fit_page(fit: Fit) -> Page:
    manifest, title = fit.manifest, CONTRACTS[fit.manifest["contract"]].title
    facts = {
        "Contract": manifest["contract"],
        "Data": f"{fit.source}, {manifest['years'][0]}-{fit.last_year}",
        "Sampler": ", ".join(f"{name} {value}" for name, value in manifest["settings"].items()),
        "Versions": ", ".join(f"{name} {value}" for name, value in manifest["versions"].items()),
    }
    return Page(
        title[0].upper() + title[1:],
        [*find_model(fit.model).sections(fit), Section("This fit", [Facts(facts)])],
        subtitle=fit.label,
        notices=notices(caveats_of(fit), ("Diagnostics", diagnostics(fit))),
    )
