"""What a reader must know before relying on a fit, or on advice from it."""

from copy import deepcopy
from dataclasses import dataclass, field

from salmondb.schemas.keys import STAND_INS
from salmondb.workflows.analysis.fits import Fit

_WARNINGS = {  # each kind's title and text, the most serious first
    "unconverged": ("Not converged", "Do not rely on the figures from {}."),
    "assumed": ("Rests on assumed values", "Replace these before giving real advice: {}."),
    "imputed": ("Rests on imputed values", "These were partly filled in: {}."),
    "derived": ("Uses derived limits", "These areas' limits were worked out, not loaded: {}."),
    "unidentified": (
        "Uses limits that the data do not identify",
        "The hockey stick has no clear break for {}. Load river-specific limits in their place.",
    ),
}


@dataclass
class Caveats:
    unconverged: list[str] = field(default_factory=list)  # fits
    assumed: list[str] = field(default_factory=list)  # variables
    imputed: list[str] = field(default_factory=list)  # variables
    derived: list[str] = field(default_factory=list)  # areas whose limits were not loaded
    unidentified: list[str] = field(default_factory=list)  # areas whose derived limits are doubtful
    notes: list[str] = field(default_factory=list)  # sentences

    def add(self, kind: str, *names: str) -> None:
        known = getattr(self, kind)
        known.extend(name for name in dict.fromkeys(names) if name not in known)

    def rest_on(self, basis: str, name: str) -> None:
        """Note a variable that was used, if it is imputed or assumed."""
        if basis in STAND_INS:
            self.add(basis, name)

    def warnings(self) -> dict[str, tuple[str, str]]:
        """The title and text of each kind of warning that applies."""
        return {
            kind: (title, text.format(", ".join(getattr(self, kind))))
            for kind, (title, text) in _WARNINGS.items()
            if getattr(self, kind)
        }

    def sentences(self) -> "Sentences":
        warnings = [f"{title}. {text}" for title, text in self.warnings().values()]
        sentences = Sentences([*warnings, *(f"Note. {note}" for note in self.notes)])
        sentences.source = deepcopy(self)
        return sentences

    def include(self, other: "Caveats") -> None:
        for kind, names in vars(other).items():
            self.add(kind, *names)


class Sentences(list[str]):
    """Caveats as a result gives them. Our own pages read `source`, and so need parse no text."""

    source: Caveats


def caveats_of(*fits: Fit) -> Caveats:
    caveats = Caveats()
    for fit in fits:
        if not fit.converged:
            caveats.add("unconverged", f"{fit.label} ({fit.faults})")
        for basis in STAND_INS:
            caveats.add(basis, *fit.manifest[basis])
        caveats.add("notes", *fit.manifest.get("notes", ()))
    return caveats
