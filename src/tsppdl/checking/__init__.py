"""These modules check results. docs/checking.md names the code that they share with solvers."""
