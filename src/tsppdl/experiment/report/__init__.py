"""This package makes tables, figures and verdicts from result files, without a solver."""
