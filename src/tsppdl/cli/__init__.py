"""The `tsppdl` command."""
