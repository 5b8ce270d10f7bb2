"""One adapter for each model: how to fit it, and how to get catch options from it."""
