"""The problem itself: instances, tours and distances."""
