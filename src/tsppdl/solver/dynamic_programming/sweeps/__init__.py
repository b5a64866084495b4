"""The dynamic programme sweeps through the states by their number of visited stops."""
