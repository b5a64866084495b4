"""This package reproduces the paper's experiment, and compares users' strategies."""
