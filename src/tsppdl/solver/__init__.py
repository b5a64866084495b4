"""This package has `solve` and `tour`, with a folder for each method and a shared core."""
