"""The dynamic programme, which sweeps through the states by their number of visited stops."""
