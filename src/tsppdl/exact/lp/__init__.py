"""The LP at a node of the tree: its costs, its two models, and their pricing."""
