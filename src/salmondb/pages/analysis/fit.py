"""A fit's page: its diagnostics, its model's own sections, and its settings."""

from salmondb.pages.analysis import lcm, nac_pfa, neac_pfa
from salmondb.pages.analysis.notices import notices
from salmondb.pages.kit import Facts, Page, Section
from salmondb.schemas.contracts import CONTRACTS
from salmondb.workflows.analysis.caveats import caveats_of
from salmondb.workflows.analysis.fits import Fit

_SECTIONS = {"lcm": lcm.sections, "nac-pfa": nac_pfa.sections, "neac-pfa": neac_pfa.sections}


def render(fit: Fit) -> str:
    manifest, title = fit.manifest, CONTRACTS[fit.manifest["contract"]].title
    facts = {
        "Contract": manifest["contract"],
        "Data": f"{fit.source}, {manifest['years'][0]}-{fit.last_year}",
        "Sampler": ", ".join(f"{name} {value}" for name, value in manifest["settings"].items()),
        "Versions": ", ".join(f"{name} {value}" for name, value in manifest["versions"].items()),
    }
    return Page(
        title[0].upper() + title[1:],
        [*_SECTIONS[fit.model](fit), Section("This fit", [Facts(facts)])],
        subtitle=fit.label,
        notices=notices(caveats_of(fit), "Diagnostics", fit.diagnostics),
    ).render()
