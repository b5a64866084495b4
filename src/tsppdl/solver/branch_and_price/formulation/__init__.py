"""These modules define the parts of the LP: contexts, columns, cuts and branching decisions."""
