"""Points to draw instances from: the built-in sets, and TSPLIB with its download."""
