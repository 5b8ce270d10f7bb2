"""Defaults that the API and the command line share."""

DB_VARIABLE = "SALMONDB_DB"
DB_FILE = "salmon.duckdb"
SEED = 2015
DRAWS = 12_000  # Stock Annex 3.2.1
HOST, PORT = "127.0.0.1", 8750  # of the browser app
