"""These modules grow the search tree, by node selection, branching and primal heuristics."""
