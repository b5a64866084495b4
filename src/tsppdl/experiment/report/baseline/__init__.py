"""How each strategy compares with the baseline."""
