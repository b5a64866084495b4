"""These nine generated point sets stand in when the TSPLIB files are not available."""

import numpy as np

from tsppdl.experiment.sources.draws import draw
from tsppdl.formats.tsplib.sites import Sites

POINT_SETS = tuple(f"{shape}{k}" for shape in ("uniform", "clustered", "grid") for k in (1, 2, 3))

_SIDE = 10_000


def point_set(name: str, size: int) -> Sites:
    """Return the first `size` points of a built-in set."""
    points = np.array([_point(name, index) for index in range(size)], dtype=float)
    return Sites(name, range(1, size + 1), "EUC_2D", points)


def _point(name: str, index: int) -> list[int]:
    shape, variant = name[:-1], int(name[-1])
    if shape == "grid":
        row, column = divmod(index, 3 + 2 * variant)
        return [500 * column, 500 * row]
    if shape == "uniform":
        return [draw(name, index, axis) % _SIDE for axis in "xy"]
    cluster = draw(name, index, "cluster") % (1 + 2 * variant)
    return [
        draw(name, "centre", cluster, axis) % _SIDE
        + sum(draw(name, index, axis, term) % 600 for term in range(3))  # roughly normal
        for axis in "xy"
    ]
