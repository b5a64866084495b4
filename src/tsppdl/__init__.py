"""Bounds, tours and proven optima for the pickup-and-delivery TSP with LIFO loading."""

__version__ = "0.1.0"
