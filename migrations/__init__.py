"""Numbered SQL, never edited once released."""
