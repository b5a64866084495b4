"""These modules read TSPLIB and the formats built on it: PDTSPL, Carrabs and Grubhub."""
