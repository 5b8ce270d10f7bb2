"""A whole assessment, from a release to the folder that the working group reports from."""
