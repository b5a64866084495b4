"""Where instances come from: the built-in point sets, TSPLIB and the Carrabs pairings."""
