"""The compiled kernels that change one tour."""
