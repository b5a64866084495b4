"""The LP of branch and cut: its costs, its pricing and the fixing of columns."""
