"""The LP over arcs, whose duals bound the rest of a tour from any state."""
