"""The branching tree: its nodes, their order, and the work on each."""
