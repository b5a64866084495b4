"""These modules solve the LP relaxation, by column generation over a restricted master problem."""
