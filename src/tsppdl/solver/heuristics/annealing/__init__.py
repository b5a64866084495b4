"""Population annealing over ruin and recreate. docs/stacks.md has the method."""
