"""What the quality report says. `facts.gather` reads it, and `salmondb.pages.report` shows it."""
