"""What an assessment's tables, figures and files are called."""

import re
import unicodedata

from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.assessment.results import FAMILIES, FISHERY_NAMES, Advised
from salmondb.workflows.report.labels import capitalised

MATURITIES = {"maturing": "Maturing 1SW", "non_maturing": "Non-maturing 1SW"}
_SIZES = {"small": "Small salmon", "large": "Large salmon"}


def age_name(age: str) -> str:
    return (MATURITIES | _SIZES).get(age, capitalised(age))


def file_name(title: str) -> str:
    """'Québec' as 'quebec': a name that every file system and zip tool takes."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", plain.lower()))


def advice_name(advised: Advised) -> str:
    return (
        f"Catch options for {FISHERY_NAMES[advised.fishery]}, from the {FAMILIES[advised.family]}"
    )


def source_with(label: str, caveats: Caveats) -> str:
    """A figure is pasted without the page that it came from, so it carries its own warnings."""
    warnings = (f"{title}." for title, _ in caveats.warnings().values())
    return " ".join([f"Source: salmondb, {label}.", *warnings])
