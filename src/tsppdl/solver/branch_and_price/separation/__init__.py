"""These modules find violated cuts, in the families' separators and in the cut pool."""
