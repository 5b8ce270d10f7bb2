"""index.html: the advice, then stock status, what changed, and links to everything else."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePosixPath

import polars as pl

from salmondb.pages.analysis import words
from salmondb.pages.analysis.notices import caveat
from salmondb.pages.assessment import report_tables
from salmondb.pages.assessment.answers import answers
from salmondb.pages.assessment.changes import changed
from salmondb.pages.assessment.figures import SUMMARY
from salmondb.pages.kit import (
    Answer,
    Block,
    Caveat,
    Details,
    Entry,
    Facts,
    Heading,
    Link,
    Listing,
    Page,
    Paragraph,
    Picture,
    Section,
)
from salmondb.pages.report import status
from salmondb.schemas.areas import COMPLEXES
from salmondb.schemas.checks.wording import listed
from salmondb.schemas.keys import STAND_INS
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.assessment import software
from salmondb.workflows.assessment.request import FISHERIES, INDICATED
from salmondb.workflows.assessment.results import (
    FAMILIES,
    FISHERY_NAMES,
    INDEX,
    Results,
    advice_step,
    fishery_title,
)
from salmondb.workflows.assessment.steps import Made
from salmondb.workflows.report import summary
from salmondb.workflows.report.labels import MODELS, capitalised

_KINDS = {".html": "Estimates and forecasts", ".csv": "Estimates as CSV", ".rds": "Arrays for R"}
_NIMBLE = {
    "run.R": "Script",
    "model.R": "Model",
    "Data_nimble.rds": "Data",
    "Const_nimble.rds": "Constants",
    "Inits_nimble.rds": "Starting values",
}
_TERMS = (
    ("1SW, 2SW, MSW:", "salmon that return after one, two, or two or more winters at sea."),
    ("Spawners:", "the returning salmon that are left to breed after fishing."),
    ("Conservation limit:", "the number of spawners, or of eggs, that a stock should stay above."),
    ("Objective:", "a stock's conservation limit, or the rebuilding target that it has instead."),
    ("PFA:", "pre-fishery abundance, the number of salmon at sea before the sea fisheries."),
    ("NEAC:", "the North-East Atlantic Commission area, which holds Europe's stocks."),
)


def index(results: Results) -> Made:
    stocks, since = results.stocks, results.changes()
    sections = [
        Section("Advice", list(_advice(results))),
        Section("Stock status", list(_status(results))),
        *(
            [Section(f"Changes since {since.since['label']}", list(changed(since)))]
            if since
            else []
        ),
        Section("Indicators and models", list(_models(results))),
        Section("Tables and figures", list(_files(results))),
        Section("About this assessment", list(_about(results))),
    ]
    subtitle = f"{capitalised(stocks.label)} · Data last changed {stocks.changed_at:%Y-%m-%d}"
    return Made(
        {INDEX: Page("Advice and stock status", sections, subtitle=subtitle).render().encode()}
    )


def _advice(results: Results) -> Iterator[Block]:
    advice, unasked = list(results.advice()), []
    for fishery in FISHERIES:
        steps = [results.steps.get(advice_step(fishery, family)) for family in FAMILIES]
        if own := [advised for advised in advice if advised.fishery == fishery]:
            yield from answers(own)
        elif reasons := dict.fromkeys(str(step.reason) for step in steps if step):
            yield Answer(fishery_title(fishery), f"No advice could be given. {' '.join(reasons)}")
        else:
            unasked.append(FISHERY_NAMES[fishery])
    if unasked:
        yield Paragraph(f"This run left out the models that advise on {listed(unasked)}.")
    for problem in results.problems():
        detail = Paragraph(words.readable(problem.detail))
        yield Caveat("bad", problem.headline, "", [detail])
    yield from caveat(_caveats(results))
    yield Details("What the terms mean", [Listing([Entry(*term) for term in _TERMS])])


def _caveats(results: Results) -> Caveats:
    """Those of all the advice and of the tables. Notes are left to the pages that they concern."""
    stocks, caveats = results.stocks, Caveats()
    for advised in results.advice():
        caveats.include(advised.caveats)
    for basis in STAND_INS:
        if basis in stocks.estimates["basis"]:
            caveats.add(basis, *stocks.stand_ins.filter(basis=basis)["variable"])
    caveats.add("derived", *stocks.status.filter("derived")["area"])
    caveats.add("unidentified", *stocks.status.filter(identified=False)["area"])
    caveats.unconverged, caveats.notes = [], []  # an unconverged fit is among the problems
    return caveats


def _status(results: Results) -> Iterator[Block]:
    areas = summary.stocks(None)
    rows = results.stocks.status.filter(pl.col("area").is_in(areas)).to_dicts()
    if not rows:
        yield Paragraph(status.NONE)
        return
    newest = status.latest(rows, areas)
    yield Paragraph(f"{status.tally(newest)} {status.CLASSES}")
    if complexes := [row for row in newest if row["area"] in COMPLEXES]:
        yield status.table(complexes, "stock complex")
    yield Details("Every country and region", [status.table(newest)])
    for figure in results.facts("figures") or ():
        if figure["path"].endswith(SUMMARY):
            yield Picture(f"{figure['path']}.png", figure["caption"])


def _models(results: Results) -> Iterator[Block]:
    scored = {one.fishery: one for one in results.indicators()}
    entries = []
    for fishery in INDICATED:
        title = f"{fishery_title(fishery)}."
        if one := scored.get(fishery):
            entries.append(
                Entry(title, one.sentence, [Link("Scores", f"{one.folder}/indicators.html")])
            )
        elif step := results.steps.get(f"indicators-{fishery}"):
            entries.append(Entry(title, f"Not scored. {step.reason}"))
    yield from (Heading("Indicators"), Listing(entries))
    if not results.request.models:
        return
    entries = [_model(results, model) for model in results.request.models]
    if (arrays := results.steps.get("arrays-lcm")) and arrays.files:
        links = [Link(text, f"arrays/lcm/{name}") for name, text in _NIMBLE.items()]
        entries.append(Entry("Life cycle model for NIMBLE.", "To run it in R.", links))
    if compared := results.facts("comparison"):
        link = Link("Side by side", f"{compared['folder']}/comparison.html")
        text = f"The PFA models are first, and the life cycle model second. {compared['sentence']}"
        entries.append(Entry("Comparison.", text, [link]))
    elif step := results.steps.get("comparison"):
        entries.append(Entry("Comparison.", f"Not made. {step.reason}"))
    yield from (Heading("Models"), Listing(entries))


def _model(results: Results, model: str) -> Entry:
    fit, text, links = results.fits().get(model), "Not fitted.", []
    if fit:
        verdict = "converged" if fit["convergence"]["converged"] else "has not converged"
        text = f"Fitted to {fit['years'][0]}–{fit['years'][1]}, and {verdict}."
    for path in (*results.steps[f"page-{model}"].files, *results.steps[f"arrays-{model}"].files):
        name = PurePosixPath(path)
        if name.suffix in _KINDS and name.name not in _NIMBLE:
            links.append(Link(_KINDS[name.suffix], path))
    return Entry(f"{capitalised(MODELS[model])}.", text, links)


def _files(results: Results) -> Iterator[Block]:
    if results.steps["tables"].files:
        text = "The summary tables, stock status and any catch options, ready to paste."
        yield Listing(
            [Entry("Tables for the report.", text, [Link("Workbook", report_tables.FILE)])]
        )
    figures = [*(results.facts("advice-figures") or ()), *(results.facts("figures") or ())]
    for group, own in groupby(figures, lambda figure: figure["group"]):
        entries = [
            Entry(
                "",
                figure["title"],
                [Link(kind.upper(), f"{figure['path']}.{kind}") for kind in ("pdf", "png")],
            )
            for figure in own
        ]
        yield from (
            Heading(f"Figures: {group.lower()}"),
            Listing(entries, compact=len(entries) > 8),
        )
    if figures:
        captions = [Entry(f"{figure['title']}.", figure["caption"]) for figure in figures]
        yield Details("A caption for each figure", [Listing(captions)])
    if regions := results.facts("regions"):
        entries = [Entry("", links=[Link(region["title"], region["path"])]) for region in regions]
        yield from (Heading("Each region's workbook"), Listing(entries, compact=True))


def _about(results: Results) -> Iterator[Block]:
    stocks = results.stocks
    facts: dict[str, object] = {"Data": capitalised(stocks.label)}
    if stocks.release:
        facts["Revision"] = stocks.revision
    if stocks.run:
        facts["Run reconstruction"] = f"{stocks.run['draws']:,} draws, seed {stocks.run['seed']}"
    if results.fits():
        facts["Seed of the models"] = results.request.seed
    yield Facts(facts | {"Software": f"salmondb {software.versions()['salmondb']}"})
    text = "Keep this folder whole: it needs no network, and can be zipped and mailed."
    if results.fits():
        text += " The fits' draws are too large for that, and were left with whoever made it."
    yield Listing(
        [Entry("", text, [Link("Versions, seeds and each file's hash", "manifest.json")])]
    )
