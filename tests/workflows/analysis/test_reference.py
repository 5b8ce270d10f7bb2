"""Which of the loaded samples and shares catch options take."""

import polars as pl
import pytest

from salmondb.schemas.findings import SalmonError
from salmondb.schemas.keys import Key
from salmondb.workflows.analysis.reference import Reference

SAMPLES = {
    Key("faroes_mean_weight_kg", "NEC"): 4,
    Key("faroes_one_sw_share", "NEC"): 0.1,
    Key("faroes_discarded_share", "NEC"): 0,
    Key("faroes_farmed_share", "NEC"): 0,
}


def reference(values=(), estimates=()):
    """Reads these observations, and (quantity, year, mean) estimates of the southern complex."""
    found = Reference(None, None, 2014)
    found._sea_inputs = {key: (value, "reported") for key, value in dict(values).items()}
    rows = pl.DataFrame(estimates, schema=["quantity", "year", "mean"], orient="row").with_columns(
        area=pl.lit("NEC_S"), age=pl.lit("MSW"), basis=pl.lit("reported"), stale=False
    )
    found.sql = lambda text: pl.SQLContext(estimates=rows).execute(text, eager=True)
    return found


def test_a_season_takes_its_own_samples_and_else_the_general_ones():
    seasons = {
        Key("faroes_mean_weight_kg", "NEC", year=1984): 2,
        Key("faroes_one_sw_share", "NEC", year=1985): 0.3,
    }
    samples = reference(SAMPLES | seasons).faroes()
    assert samples.mean_weight_kg.tolist() == [2, 4]
    assert samples.one_sw_share.tolist() == [0.1, 0.3]
    assert samples.nac_share == (0, 0)


def test_a_season_without_a_sample_is_named():
    values = SAMPLES | {Key("faroes_one_sw_share", "NEC", year=1985): 0.3}
    del values[Key("faroes_farmed_share", "NEC")]
    with pytest.raises(SalmonError, match=r"faroes_farmed_share.*1985"):
        reference(values).faroes()


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ({(None, 1993): 0.1, (None, 1995): 0.2}, (0.2, 0.2)),
        ({(None, 1995): 0.2, (None, None): 0.16}, (0.16, 0.16)),
        ({("MSW", 1993): 0.3, (None, None): 0.16}, (0.16, 0.3)),
        ({("1SW", None): 0.05}, (0.05, 0)),
    ],
)
def test_the_north_american_share_of_a_future_season(shares, expected):
    keys = {Key("faroes_nac_share", "FAR", age=a, year=y): v for (a, y), v in shares.items()}
    assert reference(SAMPLES | keys).faroes().nac_share == expected


def test_recent_yearly_shares_at_greenland_replace_the_general_one():
    yearly = [
        ("greenland_yearly_share", y, v) for y, v in {2009: 0.1, 2010: 0.7, 2014: 0.8}.items()
    ]
    found = reference(estimates=[*yearly, ("greenland_origin_share", None, 0.9)])
    assert sorted(found.greenland_origin("NEC_S")) == [0.7, 0.8, 0.9, 0.9, 0.9]


def test_the_latest_mortality_is_the_continents_own():
    found = reference({Key("natural_mortality", "FAR", year=2016): 0.02})
    assert (found.mortality("NEC").mean, found.mortality("NAC").mean) == (0.02, 0.03)
