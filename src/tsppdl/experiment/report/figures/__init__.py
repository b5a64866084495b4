"""This package draws the charts of an experiment."""
