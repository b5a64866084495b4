"""This module estimates a job's memory. `benchmarks/job_memory.py` tests it against real use."""

import math

# By kind of result: MB to start and to compile on a cold cache, and MB for each pair of requests.
_MEMORY = {"bound": (280, 0.012), "tour": (350, 0.0002), "solve": (400, 0.0015)}
_TREE_GROWTH, _LARGEST_TREE = 1.0, 3000  # MB a second, and in all


def megabytes(kind: str, requests: int, tree_seconds: float = 0, threads: int = 1) -> int:
    fixed, per_pair = _MEMORY[kind]
    tree = min(_TREE_GROWTH * threads * tree_seconds, _LARGEST_TREE)
    return fixed + math.ceil(threads * per_pair * requests**2 + tree)
