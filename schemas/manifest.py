"""The file that describes a folder that salmondb has written: an export, an archive or a fit."""

MANIFEST = "manifest.json"
