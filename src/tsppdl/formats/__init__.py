"""This package reads and writes instances and tours. Its entry points are `read` and `write`."""
