"""This package states the paper's claims and judges them against an experiment."""
