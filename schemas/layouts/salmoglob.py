"""The labels that SalmoGlob puts on the life cycle arrays.

Only `var_mod`, `year`, `area` and the real dimensions identify a cell. The other labels describe
it: they are written for SalmoGlob's sake, and are not read.
"""

from fnmatch import fnmatchcase

from salmondb.schemas.names import fold

NONE = "_"
Patterns = dict[str, str]  # a label, and the names that take it; the first match wins

# fmt: off
TYPES: Patterns = {
    "Returns": "log_N[69]_*",
    "Homewater catches": "log_C[69]_* CV_hw",
    "Sea catches": "log_C[58]_*",
    "Origin distribution in sea catches": "p_C[58]_* N_Sample",
    "Fecundity rate": "eggs",
    "Sex ratio": "prop_female",
    "Stocking": "Stocking_2SW",
    "Survival rate": "theta[69]_surv E_theta1* CV_theta1",
    "Proportion of delayed individuals": "theta[69]_delSp",
    "Natural mortality rate": "E_M CV_M",
    "Conservation limits": "cons_lim",
    "Initialization first year": "*_N1_pr m??_log_N9",
    "Demographic transitions": "CV_dummy deltat* omega p_smolt* N_Sample_sm",
}
METRICS: Patterns = {
    "Standard deviation": "*_sd",
    "Coefficient of variation": "CV_*",
    "Hyperparameter": "N_Sample* omega",
    "Bound": "m??_log_N9",
    "Index": "N N_NAC N_NEC nSm date_*",
    "Mean": "*",
}
AGES: Patterns = {
    "Mixed": "CV_M CV_dummy CV_hw E_M N_Sample",
    "eggs": "CV_N1_pr CV_theta1 E_theta1*",
    "0SW": "N_Sample_sm mu_N1_pr",
    "1SW mature": "log_C5_N??_1_*",
    "1SW immature": "log_C8_N??_1_*",
    "1SW maturing": "p_C5_NEC_1_far_mu",
    "1SW not maturing": "p_C8_NEC_1_far_mu",
    "1SW post-return": "theta6_surv",
    "2SW post-return": "theta9_surv",
    "1SW": "log_[NC]6_* log_C5_* deltat5_* theta6_*",
    "2SW": "log_[NC]9_* log_C8_* p_C8_* deltat8_* theta9_* m??_log_N9 Stocking_2SW",
}
LOCATIONS: Patterns = {
    "delayed spawners": "log_*_delSp_*",
    "additional": "log_*_sup_*",
    "FAR - by SU": "p_*_far_mu",
    "GLD - by NAC SU": "p_C8_2_NAC_gld_mu",
    "GLD - by NEC SU": "p_C8_2_NEC_gld_mu",
    "GLD - by cplx": "p_C8_2_NECNAC_gld_mu",
}
_CANADIAN: Patterns = {
    "LB fishery": "log_*_lbnf_lab_*",
    "LB/SPM/swNF fishery": "log_*_lbnf_oth_*",
    "neNF fishery": "log_*_lbnf_*",
}
FISHERY_NAMES: Patterns = {**_CANADIAN, "FAR fishery": "log_*_far_*", "GLD fishery": "log_*_gld_*"}
COUNTRY_NAMES = {
    "LB": "Labrador", "NF": "Newfoundland", "QC": "Quebec", "GF": "Gulf", "SF": "Scotia Fundy",
    "US": "US", "FR": "France", "EW": "England_Wales", "IR": "Ireland", "NI": "Northern_Ireland",
    "SC": "Scotland", "IC_SW": "Iceland_SW", "IC_NE": "Iceland_NE", "SW": "Sweden",
    "NO": "Norway", "FI": "Finland", "RU": "Russia",
}
# fmt: on
COUNTRY_PREFIX = "coun_"
CANADIAN_FISHERY_NAMES = frozenset(map(fold, _CANADIAN))  # all are parts of our NFLB


def label(array: str, patterns: Patterns, default: str = NONE) -> str:
    for text, names in patterns.items():
        if any(fnmatchcase(array, name) for name in names.split()):
            return text
    return default
