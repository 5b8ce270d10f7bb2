"""Catches at sea: the Faroes, West Greenland, and Newfoundland and Labrador."""

from salmondb.model.biology import FAROES_MATURING_SHARE
from salmondb.model.reconstruction.engine import Draws, MissingError, Run, formula
from salmondb.model.reconstruction.nac import IMMATURE_SHARE, LABRADOR_COUNTS_FROM
from salmondb.model.reconstruction.neac import declared_share
from salmondb.schemas.areas import children
from salmondb.schemas.keys import Key
from salmondb.schemas.variables import CONTINENTS, SIZES

FAROES_AGES = ("maturing", "non_maturing", "MSW")
# Stock Annex Table 2.3.1, and Chaput & Prévost (2023) for the Labrador-origin shares.
ONE_SW_SHARE_OF_LARGE = (0.1, 0.3)
SUBSISTENCE_IMMATURE_SHARE = (0.05, 0.1)
LABRADOR_ORIGIN_EARLY, LABRADOR_ORIGIN_LATE = (0.6, 0.8), (0.9, 1.0)


def sea_age(age: str) -> str:
    """Of one of FAROES_AGES."""
    return "MSW" if age == "MSW" else "1SW"


def _wild_at_faroes(run: Run, age: str, year: int) -> Draws:
    run.describe(
        "Catch x wild share. The 1SW catch is first divided by 1 - U, and 78% of it matures"
        " (Stock Annex 3.2.1)."
    )
    declared = run.value("declared_catch", "FAR", sea_age(age), year)
    if declared == 0:
        return 0.0
    wild = declared * run.value("wild_share", "FAR", year=year)
    if age == "MSW":
        return wild
    share = FAROES_MATURING_SHARE if age == "maturing" else 1 - FAROES_MATURING_SHARE
    return share * wild / declared_share(run, "FAR", "1SW", year)


def american_share_at_faroes(run: Run, age: str, year: int) -> float | None:
    """The share for the sea age, else for both ages, or None where neither is loaded."""
    share = run.optional("faroes_nac_share", "FAR", sea_age(age), year)
    return run.optional("faroes_nac_share", "FAR", year=year) if share is None else share


@formula("faroes_catch", ["NEC"], FAROES_AGES)
def faroes_catch(run: Run, _: str, age: str, year: int) -> Draws:
    """The wild catch, less any North American share."""
    wild, american = _wild_at_faroes(run, age, year), american_share_at_faroes(run, age, year)
    return wild * (1 - american) if american else wild


@formula("faroes_catch", ["NAC"], FAROES_AGES)
def american_faroes_catch(run: Run, _: str, age: str, year: int) -> Draws:
    """The wild catch x its North American share."""
    share = american_share_at_faroes(run, age, year)
    if share is None:
        raise MissingError(Key("faroes_nac_share", "FAR"))
    return _wild_at_faroes(run, age, year) * share


def _nac_share(run: Run, year: int) -> Draws:
    samples = [Key("sampled_fish", "GLD", year=year, category=c) for c in CONTINENTS]
    if not any(map(run.has, samples)):
        run.describe("The North American share is uniform between its bounds from scales.")
        return run.between(Key("nac_share", "GLD", year=year))
    run.describe("The North American share is Beta(NAC fish sampled, NEAC fish sampled).")
    american, european = (run.value(*key) for key in samples)
    if 0 in (american, european):
        return american / (american + european)
    return run.generator("nac_share", year).beta(american, european, run.size)


@formula("greenland_catch", CONTINENTS, ["1SW"])
def greenland_catch(run: Run, continent: str, _: str, year: int) -> Draws:
    """(Reported + unreported harvest) / mean weight x the continent's share x its 1SW share
    (Chaput & Prévost 2023)."""
    tonnes = sum(
        run.value(f"{kind}_harvest_t", "GLD", year=year) for kind in ("reported", "unreported")
    )
    if tonnes == 0:
        return 0.0
    fish = 1000 * tonnes / run.value("mean_weight_kg", "GLD", year=year)
    share = _nac_share(run, year) if continent == "NAC" else 1 - _nac_share(run, year)
    return fish * share * run.value("continent_one_sw_share", "GLD", year=year, category=continent)


@formula("greenland_catch", ["Atlantic"], ["1SW"])
def greenland_total(run: Run, _: str, age: str, year: int) -> Draws:
    """Sum of the two continents' catches, draw by draw."""
    return sum(run.draws("greenland_catch", continent, age, year) for continent in CONTINENTS)


def _labrador_by_area(run: Run, size: str, year: int) -> float:
    return sum(run.value("commercial_catch", area, size, year) for area in children("LB"))


@formula("commercial_catch", ["LB"], SIZES)
def labrador_commercial(run: Run, area: str, size: str, year: int) -> Draws:
    """Labrador's total where one is loaded, otherwise the sum of its fishing areas."""
    total = run.optional("commercial_catch", area, size, year)
    return _labrador_by_area(run, size, year) if total is None else total


@formula("commercial_catch", ["SFA3_7"], SIZES)
def newfoundland_commercial(run: Run, area: str, size: str, year: int) -> Draws:
    """The catch of SFA 3-7 where it is loaded, otherwise that of SFA 1-7 less Labrador's."""
    loaded = run.optional("commercial_catch", area, size, year)
    if loaded is not None:
        return loaded
    both = run.value("commercial_catch", "SFA1_7", size, year)
    return both - run.draws("commercial_catch", "LB", size, year)


def _by_age(run: Run, fishery: str, age: str, year: int) -> Draws:
    """One of the three Canadian fisheries whose size classes are split by age."""
    run.describe(
        "1SW = small + q x large and 2SW = (1 - q) x large, with q U(0.1, 0.3). A share"
        " U(0.1, 0.2) of 1SW fish is non-maturing, or U(0.05, 0.1) in subsistence catches."
    )

    def catch(size: str) -> float:
        if fishery == "subsistence":
            return run.value("subsistence_catch", "LB", size, year)
        return run.draws("commercial_catch", fishery, size, year)

    q = run.uniform(*ONE_SW_SHARE_OF_LARGE, "q", year)
    if age == "2SW":
        return (1 - q) * catch("large")
    if fishery == "subsistence":
        immature = run.uniform(*SUBSISTENCE_IMMATURE_SHARE, "af_imm", year)
    else:
        immature = run.uniform(*IMMATURE_SHARE, "f_imm", year)
    return (catch("small") + q * catch("large")) * (1 - immature if age == "maturing" else immature)


def _off_labrador(run: Run, age: str, year: int) -> Draws:
    return _by_age(run, "LB", age, year) + _by_age(run, "subsistence", age, year)


def _labrador_origin(run: Run, year: int) -> Draws:
    run.describe("The Labrador-origin share is U(0.6, 0.8) to 1997, then U(0.9, 1).")
    bounds = LABRADOR_ORIGIN_EARLY if year < LABRADOR_COUNTS_FROM else LABRADOR_ORIGIN_LATE
    return run.uniform(*bounds, "p_lab", year)


@formula("newfoundland_catch", ["NAC"], ["maturing", "2SW"])
def newfoundland_catch(run: Run, _: str, age: str, year: int) -> Draws:
    """The commercial catch of SFA 3-7 (Chaput & Prévost 2023)."""
    return _by_age(run, "SFA3_7", age, year)


@formula("labrador_origin_catch", ["NAC"], ["maturing", "2SW"])
def labrador_origin_catch(run: Run, _: str, age: str, year: int) -> Draws:
    """Labrador's commercial and subsistence catch x its Labrador-origin share."""
    return _off_labrador(run, age, year) * _labrador_origin(run, year)


@formula("other_origin_catch", ["NAC"], ["maturing", "2SW"])
def other_origin_catch(run: Run, _: str, age: str, year: int) -> Draws:
    """The rest of Labrador's catch, plus SFA 8-14A and St Pierre & Miquelon, where small salmon
    count as maturing 1SW and large as 2SW."""
    size = "small" if age == "maturing" else "large"
    southern = run.value("commercial_catch", "SFA8_14A", size, year)
    french = run.value("declared_catch", "SPM", size, year)
    return _off_labrador(run, age, year) * (1 - _labrador_origin(run, year)) + southern + french


@formula("non_maturing_catch", ["NAC"], ["non_maturing"])
def non_maturing_catch(run: Run, _: str, age: str, year: int) -> Draws:
    """Non-maturing 1SW fish caught off Labrador and in SFA 3-7 (Chaput & Prévost 2023)."""
    return _off_labrador(run, age, year) + _by_age(run, "SFA3_7", age, year)
