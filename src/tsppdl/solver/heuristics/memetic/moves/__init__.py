"""These compiled kernels change one tour.

Most take the same three arguments first: the `tour` that they change, the `space` of costs and
neighbours that they read, and `work`, which has the parameters, random numbers and scratch arrays.
"""
