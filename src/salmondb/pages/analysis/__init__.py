"""The pages of fits, advice, indicators and comparisons."""
