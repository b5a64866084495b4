"""Population annealing finds tours for several stacks or no loading rule. See docs/stacks.md."""
