"""The labels that SalmoGlob puts on the life cycle arrays."""

from salmondb.schemas.names import fold

_FISHERIES = {
    "LB fishery": "NFLB",
    "LB/SPM/swNF fishery": "NFLB",
    "neNF fishery": "NFLB",
}
FISHERIES = {fold(name): code for name, code in _FISHERIES.items()}
