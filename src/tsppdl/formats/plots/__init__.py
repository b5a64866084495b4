"""These modules draw a tour or an LP solution."""
