"""These modules write a route for a driver or a map, and read it back."""
