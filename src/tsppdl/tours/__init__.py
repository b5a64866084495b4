"""The heuristic that gives upper bounds."""
