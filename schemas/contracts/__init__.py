"""Every contract. A released one never changes: a change is a new version, added at the end."""

from salmondb.schemas.contracts.lcm_2024 import LCM_2024
from salmondb.schemas.contracts.nac_pfa_2021 import NAC_PFA_2021
from salmondb.schemas.contracts.neac_pfa_2015 import NEAC_PFA_2015
from salmondb.schemas.contracts.versions_2026 import LCM_2026, NAC_PFA_2026, NEAC_PFA_2026

CONTRACTS = {
    contract.name: contract
    for contract in (LCM_2024, NAC_PFA_2021, NEAC_PFA_2015, LCM_2026, NAC_PFA_2026, NEAC_PFA_2026)
}
NEWEST = {contract.model: contract for contract in CONTRACTS.values()}
