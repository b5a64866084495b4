"""These modules read the costs between places, in each supported layout."""
