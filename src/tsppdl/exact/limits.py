"""The methods of `solve` and the sizes that they accept. Cheap to import."""

METHODS = ("nesting", "arc", "lazy-lifo")

# The nesting model has about n^3 columns, and needs about 1 GB at this size. The arc model is
# smaller, but has no hope of a proof there.
MAX_REQUESTS = {"nesting": 125, "arc": 125, "lazy-lifo": 125}
