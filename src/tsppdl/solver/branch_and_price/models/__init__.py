"""The nesting model and the arc model: their equations, and how each is priced."""
