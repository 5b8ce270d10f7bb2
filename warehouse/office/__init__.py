"""The office: a SQLite file beside the warehouse, for all that must never be copied with it."""
