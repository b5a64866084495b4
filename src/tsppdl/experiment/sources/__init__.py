"""Instances come from these sources: the built-in point sets, TSPLIB and the Carrabs pairings."""
