"""Stored logs as an experiment, with its statistics and its caveats."""
