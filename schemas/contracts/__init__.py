"""Every contract. A released one never changes: a change is a new version, added at the end."""

from salmondb.schemas.contracts.base import Contract
from salmondb.schemas.contracts.lcm_2024 import LCM_2024
from salmondb.schemas.contracts.nac_pfa_2021 import NAC_PFA_2021
from salmondb.schemas.contracts.neac_pfa_2015 import NEAC_PFA_2015
from salmondb.schemas.findings import UsageError

__all__ = ["CONTRACTS", "LCM_2024", "NEWEST", "find_contract"]

CONTRACTS = {contract.name: contract for contract in (LCM_2024, NAC_PFA_2021, NEAC_PFA_2015)}
NEWEST = {contract.model: contract for contract in CONTRACTS.values()}


def find_contract(name: str, *others: str) -> Contract:
    """`others` are further names to offer when this one is unknown."""
    known = NEWEST | CONTRACTS
    if name not in known:
        raise UsageError(
            f"There is no contract '{name}'. Choose from {', '.join([*known, *others])}.",
            code="unknown-contract",
        )
    return known[name]
