"""This package compares each strategy with the baseline."""
