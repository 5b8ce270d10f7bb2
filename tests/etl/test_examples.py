"""The working group's own tables, against numbers read from the printed pages."""

import pytest

from salmondb.etl.parse.reading import read
from salmondb.schemas.keys import Key
from support import CORRECTIONS, EXAMPLE
from support.tables import faults, values

# fmt: off
PRINTED = {
    "neac": {
        Key("declared_catch", "FI", "1SW", 1971): 8422,
        Key("exploitation_rate_uncertainty", "FI", "MSW", 1971): 0.15,
        Key("unreported_rate", "FR", "1SW", 1990): "not_reported",
        Key("declared_net_catch", "NI_FB", "1SW", 2014): 0,
        Key("closed_river_returns", "IR", "1SW", 2014): 50211,
        Key("declared_returns", "RU_RP", "MSW", 2014): 31349,
        Key("delayed_spawner_catch", "RU_KW", "1SW", 2014): 3307,
        Key("north_east_scottish_share", "EW", None, 1971, None, "total"): 0.95,
        Key("north_east_scottish_share", "EW", None, 2014, None, "drift_nets"): 0.75,
        Key("wild_share", "FAR", None, 1971): 1,
        Key("reported_harvest_t", "GLD", None, 2014): 58.2,
        Key("nac_share", "GLD", None, 2014, "max"): "not_collected",
        Key("greenland_country_share", "FR", "MSW"): 0.027,
    },
    "nac": {
        Key("reported_harvest_t", "GLD", None, 2014): 58.282,
        Key("reported_harvest_t", "GLD", None, 1970): "not_collected",
        Key("reported_harvest_t", "SPM", None, 2014): 3.81,
        Key("sampled_fish", "GLD", None, 2001, None, "NAC"): "not_collected",
        Key("commercial_catch", "SFA1_7", "large", 2014): 0,
        Key("returns", "SFA19_21", "2SW", 2014, "max"): 571,
        Key("returns", "QC", "large", 2014, "min", "C1"): 10954,
        Key("returns", "QC", "small", 2014, "min"): "not_collected",
        Key("returns", "US", "2SW", 1971): 653,
    },
    "nac-2021": {
        Key("reported_harvest_t", "GLD", None, 2014): 70.4,
        Key("commercial_catch", "SFA3_7", "small", 1978): 68747,
    },
    "assumed": {
        Key("smolt_age_share", "LB", "4FW"): 0.54,
        Key("two_sw_share", "QC", bound="max"): 0.78,
        Key("faroes_southern_share", "NEC", "MSW"): 0.37,
    },
    "reference/parameters.csv": {Key("months_to_faroes", "NEC", "MSW"): 13.5},
    "reference/faroes-samples.csv": {
        Key("faroes_one_sw_share", "NEC", year=1988): round(8637 / (8637 + 87_629), 4),
        Key("faroes_farmed_share", "NEC", year=1989): 0.2,
    },
    "reference/conservation-limits-complexes.csv": {
        Key("conservation_limit", "NEC_S", "1SW"): 565_183,
        Key("conservation_limit", "NEC_N", "MSW"): 131_356,
    },
    "reference/return-timing.csv": {Key("return_months", "RU_AK", "1SW"): 7.5},
    "reference/conservation-limits-2sw.csv": {Key("conservation_limit", "LB", "2SW"): 34746},
    "reference/management-objectives.csv": {
        Key("objective_returns", "US", "2SW"): 4549,
        Key("objective_multiple", "SF", "2SW"): 1.25,
    },
    "reference/fwi-west-greenland-indicators.csv": {
        Key("indicator_value", "US", None, 2011, None, "Penobscot 2SW Returns"): 2368,
        Key("indicator_true_high", "US", category="Penobscot 2SW Returns"): 0.92,
    },
}
# fmt: on


@pytest.mark.parametrize("name", PRINTED)
def test_each_input_is_read_as_it_stands(name):
    found = read([EXAMPLE / name])
    assert faults(found, "error") == []
    assert PRINTED[name].items() <= values(found).items()


def test_every_correction_finds_its_cell():
    found = read([EXAMPLE / "neac", EXAMPLE / "nac"], corrections=CORRECTIONS)
    listed = len(CORRECTIONS.read_text("utf-8").splitlines()) - 1
    assert (found.corrections_applied, found.corrections_skipped) == (listed, 0)
    key = Key("exploitation_rate", "NO_SE", "1SW", 1993)
    assert [values(found, name)[key] for name in ("value", "printed", "basis")] == [
        0.65,
        0.85,
        "corrected",
    ]
