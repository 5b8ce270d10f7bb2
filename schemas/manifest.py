"""The file that describes a folder that salmondb has written: an export, an archive or a fit."""

MANIFEST = "manifest.json"
STARTING_VALUES = "Inits_nimble.rds"  # of an export for NIMBLE: an R list, but no data
