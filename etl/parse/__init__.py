"""From sheets to observations."""
