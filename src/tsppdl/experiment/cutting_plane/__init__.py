"""The LP relaxation and the cutting-plane loop over it."""
