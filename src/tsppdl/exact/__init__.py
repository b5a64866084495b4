"""Proven optima: the dynamic programme and branch and cut."""
