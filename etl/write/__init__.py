"""From observations to files."""
