"""These modules compile kernels with Numba, and keep the machine code on disk."""
