"""The DuckDB file: revisions, releases, views and array export."""
