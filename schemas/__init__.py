"""What valid data is: the catalogue, layouts, contracts, checks and findings."""
