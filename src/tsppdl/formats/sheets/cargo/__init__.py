"""These modules read the loads of a table of requests, and the limits on them."""
