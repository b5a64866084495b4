"""This package builds the LP relaxation and runs the cutting-plane loop on it."""
