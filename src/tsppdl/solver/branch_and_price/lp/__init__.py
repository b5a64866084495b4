"""The LP relaxation: the restricted master problem, and column generation over it."""
