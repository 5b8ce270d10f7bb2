"""The notices at the top of a page."""

from salmondb.pages.kit import Notice
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.report.labels import in_words


def _warning(caveats: Caveats, kind: str, title: str, text: str) -> Notice:
    names = caveats.assumed
    if kind == "assumed" and len(names) > 3:
        examples = " and ".join(f"“{in_words(name)}”" for name in names[:2])
        text = (
            f"{len(names)} inputs are placeholders, such as {examples}. "
            "Replace them before giving real advice."
        )
        return Notice("warning", title, text, items=names, folded=True)
    return Notice("bad" if kind == "unconverged" else "warning", title, text)


def notices(caveats: Caveats, title: str, conclusion: str) -> list[Notice]:
    """The warnings come before the conclusion, so that nobody misses them. Notes come after."""
    warnings = [_warning(caveats, kind, *words) for kind, words in caveats.warnings().items()]
    notes = [Notice("info", "Notes", items=caveats.notes)] if caveats.notes else []
    return [*warnings, Notice("info", title, conclusion), *notes]
