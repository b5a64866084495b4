"""The memory that a job asks for. `benchmarks/job_memory.py` holds it to what jobs use."""

import math

# By kind of result: MB to start and to compile on a cold cache, and MB for each pair of requests.
_MEMORY = {"bound": (280, 0.012), "tour": (350, 0.0002), "solve": (400, 0.008)}


def megabytes(kind: str, requests: int) -> int:
    fixed, per_pair = _MEMORY[kind]
    return fixed + math.ceil(per_pair * requests**2)
