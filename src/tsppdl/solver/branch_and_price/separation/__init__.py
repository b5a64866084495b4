"""Finding violated cuts: the families, and the cut pool."""
