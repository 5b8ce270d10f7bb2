"""Labelled arrays in, estimates out. Knows no files or database."""
