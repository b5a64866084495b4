"""What the LP is made of: contexts, columns, cuts, branching decisions and scaled costs."""
