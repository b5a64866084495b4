"""A dynamic programme proves optima under any loading rule. See docs/stacks.md."""
