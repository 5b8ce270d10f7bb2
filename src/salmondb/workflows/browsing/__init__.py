"""What the browser app reads: the warehouse at any moment, and files to download."""
