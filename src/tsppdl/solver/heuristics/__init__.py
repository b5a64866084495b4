"""Two heuristics find short tours, and share their budget, costs and random numbers."""
