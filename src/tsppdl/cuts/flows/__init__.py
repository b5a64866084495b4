"""Minimum cuts, compiled once and loaded as machine code."""
