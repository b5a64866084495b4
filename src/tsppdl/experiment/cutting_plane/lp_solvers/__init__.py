"""This package gives Gurobi and HiGHS one interface, and links Pyomo to them."""
