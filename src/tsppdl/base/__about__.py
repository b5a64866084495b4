"""This module holds only the version, because source digests leave it out."""

__version__ = "0.2.0"
