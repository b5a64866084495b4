"""This package reads the windows, service times, shift and travel times of a table."""
