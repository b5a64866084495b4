"""The duals of an LP over arcs bound the rest of a tour from any state."""
