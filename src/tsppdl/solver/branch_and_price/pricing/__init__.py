"""These modules price the nesting model, by finding a shortest walk in each context."""
