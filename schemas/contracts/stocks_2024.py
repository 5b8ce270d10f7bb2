"""The stock units and countries of every contract so far, in their order.

These repeat schemas/areas.py on purpose: that may change, and a released contract may not. A new
stock unit needs a new version of each contract that is to include it.
"""

# fmt: off
UNIT_NAMES = {
    "LB": "Labrador", "NF": "Newfoundland", "QC": "Québec", "GF": "Gulf", "SF": "Scotia-Fundy",
    "US": "USA", "FR": "France", "EW": "England & Wales", "IR": "Ireland",
    "NI_FO": "Northern Ireland, Foyle", "NI_FB": "Northern Ireland, DCAL area",
    "SC_WE": "Scotland, west", "SC_EA": "Scotland, east", "IC_SW": "Iceland, south and west",
    "IC_NE": "Iceland, north and east", "SW": "Sweden", "NO_SE": "Norway, south-east",
    "NO_SW": "Norway, south-west", "NO_MI": "Norway, middle", "NO_NO": "Norway, north",
    "FI": "Finland", "RU_KB": "Russia, Kola / Barents Sea", "RU_KW": "Russia, Kola / White Sea",
    "RU_AK": "Russia, Archangel / Karelia", "RU_RP": "Russia, Pechora River",
}
# fmt: on
UNITS = tuple(UNIT_NAMES)
NAC_UNITS, NEAC_UNITS = UNITS[:6], UNITS[6:]
SOUTHERN_COUNTRIES = ("FR", "EW", "IR", "NI", "SC", "IC_SW")
NORTHERN_COUNTRIES = ("IC_NE", "SW", "NO", "FI", "RU")
MANAGEMENT_UNITS = (*NAC_UNITS, *SOUTHERN_COUNTRIES, *NORTHERN_COUNTRIES)
