"""The constants and defaults of the formulas, which each run records."""

from salmondb.model import biology
from salmondb.model.reconstruction import eggs, limits, nac, neac, origins, sea
from salmondb.schemas.mortality import DEFAULT

_RANGES = {
    "immature_share": nac.IMMATURE_SHARE,
    "subsistence_immature_share": sea.SUBSISTENCE_IMMATURE_SHARE,
    "one_sw_share_of_large": sea.ONE_SW_SHARE_OF_LARGE,
    "labrador_origin_early": sea.LABRADOR_ORIGIN_EARLY,
    "labrador_origin_late": sea.LABRADOR_ORIGIN_LATE,
    "origin_share_year": origins.DEFAULT_SPAN,
}
PARAMETERS: dict[str, float] = {
    "natural_mortality": DEFAULT.mean,
    "natural_mortality_sd": DEFAULT.sd,
    "faroes_maturing_share": biology.FAROES_MATURING_SHARE,
    "months_to_august": biology.JANUARY_TO_AUGUST,
    "months_to_coast": biology.MONTHS_TO_COAST,
    "months_to_river": biology.MONTHS_TO_RIVER,
    "release_mortality": nac.RELEASE_MORTALITY,
    "labrador_counts_from": nac.LABRADOR_COUNTS_FROM,
    "quebec_categories_from": nac.QUEBEC_CATEGORIES_FROM,
    "irish_rod_rate_from": neac.IRISH_ROD_RATE_FROM,
    "northern_irish_rod_rate_from": neac.NORTHERN_IRISH_ROD_RATE_FROM,
    "pechora_returns_from": neac.PECHORA_RETURNS_FROM,
    "spawning_to_pfa": eggs.SPAWNING_TO_PFA,
    "fewest_years_for_a_limit": limits.FEWEST_YEARS_FOR_A_LIMIT,
    "least_r2": limits.LEAST_R2,
} | {
    f"{name}_{end}": value
    for name, ends in _RANGES.items()
    for end, value in zip(("min", "max"), ends, strict=True)
}
