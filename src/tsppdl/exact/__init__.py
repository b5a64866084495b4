"""Certified optima by branch, cut and price; and the dynamic programme."""
