"""What one cell means: a number, a year, a label or a fault."""
