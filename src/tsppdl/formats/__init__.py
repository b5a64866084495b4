"""Instances and tours as users store them. `read` and `write` are the ways in and out."""
