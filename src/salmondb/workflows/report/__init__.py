"""The quality report: `facts.gather` reads a warehouse, and `page.render` shows what it found."""
