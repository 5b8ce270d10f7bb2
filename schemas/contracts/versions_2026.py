"""The 2026 version of each contract. migrations/0009_contracts_2026.sql gives their values."""

from salmondb.schemas.contracts.base import Array
from salmondb.schemas.contracts.lcm_2024 import LCM_2024
from salmondb.schemas.contracts.nac_pfa_2021 import NAC_PFA_2021
from salmondb.schemas.contracts.neac_pfa_2015 import NEAC_PFA_2015

_MORTALITY = (
    Array(name="natural_mortality", meaning="Natural mortality at sea", unit="per month"),
    Array(name="natural_mortality_sd", meaning="SD of natural mortality at sea", unit="per month"),
)

LCM_2026 = LCM_2024.extended(name="lcm_2026")  # the same arrays, some with other values
NAC_PFA_2026 = NAC_PFA_2021.extended(*_MORTALITY, name="nac_pfa_2026")
NEAC_PFA_2026 = NEAC_PFA_2015.extended(*_MORTALITY, name="neac_pfa_2026")
