"""The methods of `solve` and the sizes that they accept. Cheap to import."""

METHODS = ("nesting", "arc", "lazy-lifo")

# The nesting model has about n^3 columns, and the arc model 3n^2 with far denser cuts.
MAX_REQUESTS = {"nesting": 75, "arc": 125, "lazy-lifo": 125}
