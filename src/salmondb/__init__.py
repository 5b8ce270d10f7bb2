"""A versioned, checked warehouse for the North Atlantic salmon assessment."""
