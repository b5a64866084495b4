"""Gurobi and HiGHS behind one interface, and the link from Pyomo to them."""
