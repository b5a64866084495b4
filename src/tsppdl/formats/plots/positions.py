"""This module chooses where to draw an instance's vertices."""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.problem.instance import Instance


def positions(instance: Instance) -> Floats:
    """Return a point for each vertex, estimated from the costs if there are no coordinates."""
    if instance.coordinates is None:
        places = instance.names.places if instance.names else ()
        first = [places.index(place) if place else k for k, place in enumerate(places)]
        points = _classical_scaling(_distances(instance))
        return points[first] if first else points  # stops at one place are drawn as one
    # TSPLIB's GEO gives the latitude first.
    return instance.coordinates[:, [1, 0] if instance.weight_type == "GEO" else [0, 1]]


def _distances(instance: Instance) -> Floats:
    """Return each pair's cheaper drivable direction, as files forbid arcs by huge costs."""
    cost = np.maximum(instance.cost, 0)
    cost[:, 0] = cost[-1, :] = np.inf
    distance: Floats = np.minimum(cost, cost.T)
    if instance.is_open:  # its free return says nothing of where anything is
        distance[-1], distance[:, -1] = distance[0], distance[:, 0]
    if instance.is_open or instance.nodes[0] == instance.nodes[-1]:
        distance[0, -1] = distance[-1, 0] = 0
    np.fill_diagonal(distance, 0)
    for via in range(len(distance)) if np.isinf(distance).any() else ():
        detour = distance[:, via, None] + distance[via]
        distance = np.where(np.isinf(distance), detour, distance)
    distance[np.isinf(distance)] = distance[np.isfinite(distance)].max()
    return distance


def _classical_scaling(distance: Floats) -> Floats:
    """Return the points in the plane that best preserve the distances (Torgerson's method)."""
    squares = distance**2
    gram = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()) / 2
    values, vectors = np.linalg.eigh(gram)
    points: Floats = vectors[:, [-1, -2]] * np.sqrt(np.maximum(values[[-1, -2]], 0))
    return points
