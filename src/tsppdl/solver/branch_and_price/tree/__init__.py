"""The search tree: its nodes, their order, branching, and the primal heuristics."""
