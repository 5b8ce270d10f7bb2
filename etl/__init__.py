"""Files to observations, and back. Knows no database."""
