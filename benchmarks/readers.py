"""The time and memory of reading requests and a matrix of places, at one and ten times the size.

    python benchmarks/readers.py

A matrix and an instance both grow with the square of their sides, so ten times the cells is
3.16 times the places or requests.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from common import print_table

from tsppdl import read_instance


def measure(folder, places, requests):
    rng, names = np.random.default_rng(0), [f"place {k}" for k in range(places)]
    costs = rng.integers(1, 999, (places, places)) * (1 - np.eye(places, dtype=int))
    rows = (",".join([name, *map(str, row)]) for name, row in zip(names, costs, strict=True))
    (matrix := folder / "matrix.csv").write_text("\n".join([",".join(["", *names]), *rows]))
    pairs = (",".join(rng.choice(names, 2)) for _ in range(requests))
    (orders := folder / "orders.csv").write_text("\n".join(["from,to", *pairs]))
    seconds = []
    for _ in range(3):
        began = time.perf_counter()
        read_instance(orders, matrix=matrix, depot=names[0])
        seconds.append(time.perf_counter() - began)
    tracemalloc.start()
    read_instance(orders, matrix=matrix, depot=names[0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 2**20


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = measure(Path(folder), 300, 150), measure(Path(folder), 949, 474)
    rows = zip(("seconds", "peak MB"), small, large, strict=True)
    print_table(("", "1x", "10x", "ratio"), [(name, a, b, b / a) for name, a, b in rows], ".3f")


if __name__ == "__main__":
    main()
