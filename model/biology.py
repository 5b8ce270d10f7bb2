"""Constants that several models share (Stock Annex 3.2; Chaput & Prévost 2023)."""

NATURAL_MORTALITY, NATURAL_MORTALITY_SD = 0.03, 0.005  # per month at sea
FAROES_MATURING_SHARE = 0.78  # of the 1SW fish caught at the Faroes

# Months in the life of a North American 2SW fish: from 1 January to 1 August at West Greenland,
# from there to the Canadian coast, and from the coast to its river.
JANUARY_TO_AUGUST, MONTHS_TO_COAST, MONTHS_TO_RIVER = 7, 10, 1
