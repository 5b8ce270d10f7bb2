"""Fits, catch advice and indicators. A workflow that writes a page is handed its `render`."""
