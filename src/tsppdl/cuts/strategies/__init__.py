"""A strategy decides which cuts to add and when, in the cutting plane and in branch and cut."""
