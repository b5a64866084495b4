"""The pricing problem of the nesting model: a shortest walk in each context."""
