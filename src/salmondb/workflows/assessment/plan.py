"""The steps of an assessment, in order: first all that needs no fit, then the models."""

import json
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from salmondb.model.risk import TONNES
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.manifest import MANIFEST
from salmondb.warehouse import file
from salmondb.warehouse.hashes import sha256
from salmondb.warehouse.queries import resolve
from salmondb.workflows import exports, readiness
from salmondb.workflows.analysis.advice import NEEDED
from salmondb.workflows.analysis.fits import PAGE_FILE, SUMMARY_FILE, Fit
from salmondb.workflows.assessment import fits, software
from salmondb.workflows.assessment.changes import changes_between
from salmondb.workflows.assessment.commands import Commands
from salmondb.workflows.assessment.request import FISHERIES, INDICATED, Request
from salmondb.workflows.assessment.results import (
    FAMILIES,
    FISHERY_NAMES,
    Results,
    advice_step,
)
from salmondb.workflows.assessment.steps import Made, SkippedError, Step, Work
from salmondb.workflows.assessment.stocks import Stocks
from salmondb.workflows.filling import cross_validation
from salmondb.workflows.report.labels import MODELS as MODEL_NAMES
from salmondb.workflows.report.source import Snapshot

Files = Mapping[str, bytes]


class Pages(Protocol):
    """What turns results into files for people: the package `pages.assessment`."""

    def fit_page(self, fit: Fit) -> str: ...
    def sharing_charts(self, page: bytes) -> bytes: ...
    def chart_library(self) -> Files: ...
    def region_workbooks(self, stocks: Stocks) -> Made: ...
    def stock_figures(self, stocks: Stocks, fills: pl.DataFrame) -> Made: ...
    def advice_figures(self, results: Results) -> Made: ...
    def tables(self, results: Results) -> Made: ...
    def index(self, results: Results) -> Made: ...


@dataclass
class Plan:
    commands: Commands
    pages: Pages
    request: Request
    stocks: Stocks
    at: str
    since: Stocks | None
    out: Path
    fits_folder: Path

    def steps(self) -> list[Step]:
        steps = [*self._reconstruction(), *self._models(), *self._advice(), *self._indicators()]
        if set(self.request.models) > {"lcm"}:
            steps.append(self._comparison())
        drawn = [step.name for step in steps if step.name.startswith(("advice", "indicators"))]
        steps += [
            self._step("charts", "Add the chart library", self._chart_library, 0.1),
            self._summing_up("advice-figures", "Draw the advice", self.pages.advice_figures, drawn),
            self._summing_up("tables", "Write the report's tables", self.pages.tables, drawn),
        ]
        every = [step.name for step in steps]
        return [*steps, self._summing_up("index", "Write the first page", self.pages.index, every)]

    @cached_property
    def _common_inputs(self) -> list[str]:
        return [self.stocks.content_hash(), software.for_everything()]

    def _step(
        self,
        name: str,
        title: str,
        make: Callable[[Work], Made],
        seconds: float,
        *inputs: Any,
        needs: Sequence[str] = (),
        uses: Sequence[str] = (),
        folder: Path | None = None,
    ) -> Step:
        every_input = [self._common_inputs, inputs]
        return Step(name, title, folder or self.out, make, every_input, seconds, needs, uses)

    def _summing_up(
        self, name: str, title: str, render: Callable[[Results], Made], uses: Sequence[str]
    ) -> Step:
        def make(work: Work) -> Made:
            return render(Results(self.stocks, self.request, work.results))

        seconds = 1 + len([step for step in uses if step.startswith("advice-")]) / 3
        return self._step(name, title, make, seconds, self.request, uses=uses)

    def _chart_library(self, _: Work) -> Made:
        return Made(self.pages.chart_library() if self.request.models else {})

    def _reconstruction(self) -> Iterator[Step]:
        def of_estimates(render: Callable[[], Made], _: Work) -> Made:
            if self.stocks.estimates.is_empty():
                raise SkippedError(f"At {self.stocks.label} there is no run reconstruction.")
            return render()

        def figures() -> Made:
            return self.pages.stock_figures(
                self.stocks, cross_validation(self.commands.path, self.at)
            )

        regions = partial(self.pages.region_workbooks, self.stocks)
        yield self._step(
            "regions", "Write each region's workbook", partial(of_estimates, regions), 2
        )
        yield self._step("figures", "Draw the stocks", partial(of_estimates, figures), 10)
        if self.since:
            title = f"Find what changed since {self.since.label}"
            yield self._step("changes", title, self._changes, 1, self.since.content_hash())

    def _changes(self, _: Work) -> Made:
        assert self.since
        since = self.since.release or self.since.revision
        with file.reading_at(self.commands.path, self.at) as (con, point):
            old = Snapshot(con, resolve(con, since), None)
            return Made(facts=changes_between(old, Snapshot(con, point, None)))

    def _models(self) -> Iterator[Step]:
        request = self.request
        if request.models:
            yield self._step("readiness", "See which models are ready", self._readiness, 2)
        for model in request.models:
            name, span = MODEL_NAMES[model], (request.years, request.options(model))
            export = partial(self._export, model)
            title = f"Export the arrays of the {name}"
            yield self._step(f"arrays-{model}", title, export, 1, span, needs=["readiness"])
            arguments = (self.commands.path, self.at, model, request, self.fits_folder)
            yield self._step(
                f"fit-{model}",
                f"Fit the {name}",
                partial(fits.fit_model, *arguments, self.pages.fit_page),
                fits.usual_seconds(model, request),
                *(span, request.sampling(), request.choices(model)),
                needs=[f"arrays-{model}"],
                folder=self.fits_folder,
            )
            title, copy = f"Add the page of the {name}", partial(self._fit_without_draws, model)
            yield self._step(f"page-{model}", title, copy, 0.1, needs=[f"fit-{model}"])

    def _readiness(self, _: Work) -> Made:
        with file.reading_at(self.commands.path, self.at) as (con, point):
            models, _findings = readiness.assess(con, point)
        return Made(facts={model.model: model for model in models})

    def _export(self, model: str, work: Work) -> Made:
        state, years = work.results["readiness"].facts[model], self.request.years
        if years is None and not state["ready"]:
            remedy = " Or say which years to fit (--years)." if state["last_year"] else ""
            raise SalmonError(f"{state['problems'][0]}{remedy}", code="model-not-ready")
        with file.reading_at(self.commands.path, self.at) as (con, point):
            format = "nimble" if model == "lcm" else "rds"
            files, _ = exports.files(con, point, model, format, years, self.request.options(model))
        return Made({f"arrays/{model}/{name}": content for name, content in files.items()})

    def _fit_without_draws(self, model: str, _: Work) -> Made:
        folder = self.fits_folder / model
        files = {name: (folder / name).read_bytes() for name in (PAGE_FILE, SUMMARY_FILE)}
        files["fit.json"] = (folder / MANIFEST).read_bytes()
        return Made(self._published(f"fits/{model}", files))

    def _published(self, place: str, files: Files) -> Files:
        """A command's output, with its page using the folder's one copy of the chart library."""
        files = {
            name: self.pages.sharing_charts(content) if name.endswith(".html") else content
            for name, content in files.items()
        }
        hashes = {name: sha256(files[name]) for name in sorted(files) if not name.endswith(".json")}
        for name in files.keys() - hashes.keys():
            description = json.loads(files[name]) | {"files": hashes}
            files[name] = (json.dumps(description, indent=2) + "\n").encode()
        return {f"{place}/{name}": content for name, content in files.items()}

    def _call(self, place: str, command: Callable[..., Any], *fit: Any, **rest: Any) -> Made:
        """Run a command that writes a folder. Its result becomes the step's facts."""
        with tempfile.TemporaryDirectory() as folder:
            result = command(
                *fit, out=folder, allow_unconverged=self.request.allow_unconverged, **rest
            )
            files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
        return Made(
            self._published(place, files),
            vars(result) | {"folder": place, "caveats": result.caveats.source},
        )

    def _hindrance(self, model: str, work: Work) -> str | None:
        """Why no advice may be given from a model, if there is a reason."""
        fit = work.results[f"fit-{model}"]
        if not fit.finished:
            return f"The {MODEL_NAMES[model]} was not fitted."
        if fit.facts["manifest"]["convergence"]["converged"] or self.request.allow_unconverged:
            return None
        return f"The {MODEL_NAMES[model]} has not converged."

    def _usable(self, needed: Sequence[str], work: Work, wanted: Sequence[str] = ()) -> list[Path]:
        """The folders of the fits that a step needs, and of those others that it may have."""
        if reasons := [reason for model in needed if (reason := self._hindrance(model, work))]:
            raise SkippedError(" ".join(reasons))
        extra = [model for model in wanted if not self._hindrance(model, work)]
        return [self.fits_folder / model for model in dict.fromkeys([*needed, *extra])]

    def _using_fits(
        self,
        name: str,
        title: str,
        make: Callable[[Work], Made],
        models: Sequence[str],
        *inputs: Any,
    ) -> Step:
        uses = [f"fit-{model}" for model in models]
        seconds = 1 + len(models) ** 2 / 2
        return self._step(
            name, title, make, seconds, self.request.allow_unconverged, inputs, uses=uses
        )

    @property
    def _pfa_models(self) -> list[str]:
        return [model for model in self.request.models if model != "lcm"]

    def _advice(self) -> Iterator[Step]:
        for fishery in FISHERIES:
            if set(NEEDED[fishery]) <= set(self.request.models):
                # The Faroes' catch holds North American fish, whose risk is shown if it can be.
                wanted = self._pfa_models if fishery == "faroes" else []
                yield self._advice_step(fishery, "pfa", NEEDED[fishery], wanted)
            if "lcm" in self.request.models and fishery in TONNES:
                yield self._advice_step(fishery, "lcm", ["lcm"], [])

    def _advice_step(
        self, fishery: str, family: str, needed: Sequence[str], wanted: Sequence[str]
    ) -> Step:
        def advise(work: Work) -> Made:
            place, folders = f"advice/{fishery}-{family}", self._usable(needed, work, wanted)
            return self._call(place, self.commands.advise, fishery, folders, seed=seed)

        title, seed = (
            f"Advise on {FISHERY_NAMES[fishery]} from the {FAMILIES[family]}",
            self.request.seed,
        )
        return self._using_fits(advice_step(fishery, family), title, advise, wanted or needed, seed)

    def _indicators(self) -> Iterator[Step]:
        for fishery in INDICATED:
            models = NEEDED["faroes"] if fishery == "faroes" else ()
            if set(models) <= set(self.request.models):
                title = f"Score the indicators for {FISHERY_NAMES[fishery]}"
                score, is_open = partial(self._score, fishery, models), fishery in self.request.open
                yield self._using_fits(f"indicators-{fishery}", title, score, models, is_open)

    def _score(self, fishery: str, models: Sequence[str], work: Work) -> Made:
        fit = next(iter(self._usable(models, work)), None)
        choices = {"fit": fit, "at": self.at, "open": fishery in self.request.open}
        try:
            return self._call(f"indicators/{fishery}", self.commands.indicators, fishery, **choices)
        except SalmonError as error:
            if error.code == "indicators-missing":
                raise SkippedError("No indicator series are loaded.") from error
            if error.code == "indicators-unusable":
                raise SkippedError(str(error)) from error
            raise

    def _comparison(self) -> Step:
        def compare(work: Work) -> Made:
            sides = self._usable([], work, self._pfa_models), self._usable(["lcm"], work)
            if not sides[0]:
                raise SkippedError("There is no usable fit of a PFA model.")
            made = self._call("comparison/models", self.commands.compare, *sides)
            return Made(made.files, {key: made.facts[key] for key in ("sentence", "folder")})

        return self._using_fits("comparison", "Compare the models", compare, self.request.models)
