"""These modules find minimum cuts with a kernel that is compiled once, and then loaded."""
