"""Instances and tours: their types, file formats, generation and download."""
