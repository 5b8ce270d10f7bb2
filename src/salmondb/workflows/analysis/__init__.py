"""Fits, catch advice and indicators: the models wired to the warehouse, folders and pages."""
