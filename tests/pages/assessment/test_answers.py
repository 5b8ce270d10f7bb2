"""A fishery's advice on the first page, from small tables of chances."""

import polars as pl

from salmondb.model.risk import CATCHES
from salmondb.pages.assessment.answers import answers
from salmondb.workflows.analysis.caveats import Caveats
from salmondb.workflows.assessment.results import Advised


def advised(family, sentence, south):
    """`south` is Southern NEAC's chance with no catch, and with 20 t."""
    table = pl.DataFrame(
        {
            "faroes_t": [0.0, 20.0] * 2,
            "area": ["NEC_S", "NEC_S", "NEC_N", "NEC_N"],
            "probability": [*south, 0.99, 0.98],
        }
    ).with_columns(
        *(pl.lit(0.0).alias(other) for other in CATCHES.values() if other != "faroes_t"),
        year=2016,
        age=pl.lit("MSW"),
        level=pl.lit("complex"),
        required=0.95,
    )
    return Advised("faroes", family, sentence, Caveats(), table, {}, family)


def test_models_agree_by_the_catches_that_they_allow_and_not_by_their_words():
    (answer,) = answers([advised("pfa", "None.", [0.949, 0.9]), advised("lcm", "No.", [0.4, 0.3])])
    assert (answer.title, answer.text) == (
        "The Faroes: the PFA and life cycle models agree",
        "None.",
    )
    assert answer.details == [
        "PFA models, lowest chances with no catch in 2015/16: Southern NEAC MSW (94%).",
        "Life cycle model, lowest chances with no catch in 2015/16: Southern NEAC MSW (40%).",
    ]


def test_models_that_allow_other_catches_get_an_answer_each():
    both = list(answers([advised("pfa", "20 t.", [0.97, 0.96]), advised("lcm", "No.", [0.4, 0.3])]))
    assert [answer.text for answer in both] == ["20 t.", "No."]
    assert all(answer.title.endswith("(the models differ)") for answer in both)
    assert both[0].details == []
