"""The top of a page: the answer, then one short caveat that opens into the detail."""

from collections.abc import Iterator, Sequence
from itertools import islice

from salmondb.pages.analysis import words
from salmondb.pages.kit import Answer, Block, Caveat, Entry, Heading, Listing, Paragraph
from salmondb.pages.kit.blocks import Tone
from salmondb.schemas.variables import INPUTS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.report.labels import capitalised, counted

_INPUT_ADVICE = {
    "assumed": "These are placeholders, not data. Replace them before giving real advice.",
    "imputed": "Some values of these were filled in, because they were not reported.",
}


def notices(caveats: Caveats, title: str, conclusion: str) -> list[Block]:
    return [Answer(title, words.readable(conclusion)), *caveat(caveats)]


def caveat(caveats: Caveats) -> list[Block]:
    """One block, or none if there is nothing to say."""
    details = list(_details(caveats))
    if not details:
        return []
    tone, title = _verdict(caveats)
    reasons = " ".join(f"{capitalised(reason)}." for reason in islice(_reasons(caveats), 2))
    return [Caveat(tone, title, reasons, details)]


def _verdict(caveats: Caveats) -> tuple[Tone, str]:
    if caveats.unconverged:
        return "bad", "Do not rely on these figures."
    if caveats.assumed:
        return "warning", "Not for real advice."
    if caveats.warnings():
        return "warning", "Use with care."
    return "info", f"{counted(len(caveats.notes), 'note')} on how this was worked out."


def _inputs(names: Sequence[str]) -> list[str]:
    """Estimates that were made from these inputs are no inputs of their own."""
    return [name for name in names if name in INPUTS] or list(names)


def _reasons(caveats: Caveats) -> Iterator[str]:
    """A few words on each kind of warning, the most serious first."""
    if fits := len(caveats.unconverged):
        yield "a fit has not converged" if fits == 1 else f"{fits} fits have not converged"
    if assumed := _inputs(caveats.assumed):
        examples = words.examples_of(assumed)
        if len(assumed) == 1:
            yield f"one input is a placeholder ({examples})"
        else:
            such_as = "such as " if len(assumed) > 2 else ""
            yield f"{len(assumed)} inputs are placeholders ({such_as}{examples})"
    if caveats.unidentified:
        yield "some conservation limits are poorly determined by the data"
    elif caveats.derived:
        yield "some conservation limits are derived, not reported"
    if caveats.imputed:
        yield "some missing values were filled in"


def _details(caveats: Caveats) -> Iterator[Block]:
    for kind, (title, _) in caveats.warnings().items():
        yield Heading(title)
        names = getattr(caveats, kind)
        if kind == "unconverged":
            yield Listing([Entry("", f"{words.readable(fit)}.") for fit in names])
        elif kind in _INPUT_ADVICE:
            yield Paragraph(_INPUT_ADVICE[kind])
            entries = (
                Entry(f"{words.input_name(n)}.", words.input_meaning(n)) for n in _inputs(names)
            )
            yield Listing(sorted(entries, key=lambda entry: entry.title))
        elif kind == "derived":
            yield Paragraph(
                "Where no conservation limit was reported, one was worked out from past eggs and "
                f"abundance, or from another limit. That applies to {words.stocks_in_words(names)}."
            )
        else:
            yield Paragraph(
                "A derived limit is the break in a hockey stick of abundance on eggs. The data "
                f"show no clear break behind the limits of {words.stocks_in_words(names)}."
            )
    if caveats.notes:
        yield Heading("Notes")
        yield Listing([Entry("", words.readable(note)) for note in caveats.notes])
