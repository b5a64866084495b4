"""Branch-cut-and-price proves optima for one stack. See docs/exact.md."""
