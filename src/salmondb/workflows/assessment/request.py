"""What an assessment is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass

from salmondb.model.risk import CATCHES
from salmondb.schemas.findings import UsageError
from salmondb.workflows.analysis.fitting import settings_for
from salmondb.workflows.analysis.models.registry import MODELS, choices_of, choose
from salmondb.workflows.analysis.question import one_of

NO_MODELS = "none"
INDICATED = ("west-greenland", "faroes")  # the fisheries that have a framework of indicators
FISHERIES = tuple(CATCHES)


@dataclass(frozen=True)
class Request:
    """The arguments of `Warehouse.assess` that shape the result. Making one checks them."""

    models: tuple[str, ...]
    years: tuple[int, int] | None
    nac_older: str | None
    variant: str | None
    harvest_prior: str | None
    open: tuple[str, ...]
    allow_unconverged: bool
    seed: int
    chains: int | None
    tune: int | None
    draws: int | None

    def __post_init__(self) -> None:
        for fishery in self.open:
            one_of("fishery with indicators", fishery, INDICATED)
        if self.nac_older is not None:
            one_of("class of older North American fish", self.nac_older, ("large", "2SW"))
        for model in MODELS:
            settings_for(model, **self.sampling())
            choose(model, self.choices(model))

    def sampling(self) -> dict[str, int | None]:
        return {"seed": self.seed, "chains": self.chains, "tune": self.tune, "draws": self.draws}

    def choices(self, model: str) -> dict[str, str | None]:
        """Those of the models' own options that belong to this one."""
        given = {"variant": self.variant, "harvest_prior": self.harvest_prior}
        return {name: value for name, value in given.items() if name in choices_of(model)}

    def options(self, model: str) -> dict[str, str | None]:
        """The options of a model's arrays."""
        return {"nac_older": self.nac_older if model == "lcm" else None}


def listed_names(names: str | Sequence[str]) -> list[str]:
    """Names given as a list, or as one text with commas."""
    texts = [names] if isinstance(names, str) else names
    return [name.strip() for text in texts for name in text.split(",")]


def models_named(names: str | Sequence[str] | None) -> tuple[str, ...]:
    """The models in their usual order: by default all of them."""
    asked = list(MODELS) if names is None else listed_names(names)
    for name in asked:
        one_of("model", name, [*MODELS, NO_MODELS])
    if NO_MODELS in asked and len(set(asked)) > 1:
        raise UsageError(f"Name some models or say '{NO_MODELS}', but not both (--models).")
    return tuple(model for model in MODELS if model in asked)
