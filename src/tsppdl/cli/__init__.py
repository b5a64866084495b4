"""These modules implement the `tsppdl` command."""
