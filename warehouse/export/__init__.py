"""A contract's cells as complete arrays, and those as files."""
