"""This package loads stored logs as an experiment, and computes its statistics and caveats."""
