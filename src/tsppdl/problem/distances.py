"""These functions turn coordinates into distances, by TSPLIB's rules or with no rounding."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats

_TSPLIB_PI = 3.141592  # the specification's value; the true one changes some distances
_TSPLIB_EARTH_RADIUS_KM = 6378.388
_MEAN_EARTH_RADIUS_KM = 6371.0088


def euclidean(points: Floats) -> Floats:
    return np.sqrt(_squared(points))


def great_circle_km(points: Floats) -> Floats:
    """Return the distances between rows of (longitude, latitude) in decimal degrees."""
    distances = _of_each_pair(math.asin, _half_chords(points))
    distances *= 2 * _MEAN_EARTH_RADIUS_KM
    return distances


def vectorised_great_circle_km(points: Floats) -> Floats:
    """Return the distances of older logs, whose last digits depend on the processor."""
    return np.asarray(2 * _MEAN_EARTH_RADIUS_KM * np.arcsin(_half_chords(points)))


def _half_chords(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    along, across = (np.sin(np.subtract.outer(a, a) / 2) ** 2 for a in (latitude, longitude))
    haversine = along + np.outer(np.cos(latitude), np.cos(latitude)) * across
    return np.asarray(np.sqrt(haversine.clip(0, 1)))


def _of_each_pair(function: Callable[[float], float], symmetric: Floats) -> Floats:
    """Apply `function` in place. NumPy's arcsin and arccos give other last digits with AVX-512."""
    for k, row in enumerate(symmetric):
        row[k:] = np.fromiter(map(function, row[k:].tolist()), float, len(row) - k)
        symmetric[k:, k] = row[k:]
    return symmetric


def _offsets(points: Floats) -> Iterator[Floats]:
    return (np.abs(np.subtract.outer(axis, axis)) for axis in points.T)


def _squared(points: Floats) -> Floats:
    return np.asarray(sum(offset * offset for offset in _offsets(points)))


def nearest_integer(values: Floats) -> Floats:
    return np.floor(values + 0.5)  # halves round up, unlike numpy.rint


def _manhattan(points: Floats) -> Floats:
    return np.asarray(sum(_offsets(points)))


def _maximum(points: Floats) -> Floats:
    return np.asarray(np.maximum.reduce(list(_offsets(points))))


def _geographical(points: Floats) -> Floats:
    degrees = np.trunc(points)
    latitude, longitude = (_TSPLIB_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(np.subtract.outer(longitude, longitude))
    q2 = np.cos(np.subtract.outer(latitude, latitude))
    q3 = np.cos(np.add.outer(latitude, latitude))
    angle = _of_each_pair(math.acos, (0.5 * ((1 + q1) * q2 - (1 - q1) * q3)).clip(-1, 1))
    return np.asarray(_TSPLIB_EARTH_RADIUS_KM * angle + 1)


class WeightRule(NamedTuple):
    """As in LKH-3, a rule scales a distance by the file's SCALE or `default_scale`, then rounds."""

    axes: int
    distance: Callable[[Floats], Floats]
    rounding: Callable[[Floats], Floats] = nearest_integer
    default_scale: int = 1


TSPLIB_RULES = {
    "EUC_2D": WeightRule(2, euclidean),
    "EUC_3D": WeightRule(3, euclidean),
    "EXACT_2D": WeightRule(2, euclidean, default_scale=1000),
    "EXACT_3D": WeightRule(3, euclidean, default_scale=1000),
    "CEIL_2D": WeightRule(2, euclidean, np.ceil),
    "CEIL_3D": WeightRule(3, euclidean, np.ceil),
    "FLOOR_2D": WeightRule(2, euclidean, np.floor),
    "FLOOR_3D": WeightRule(3, euclidean, np.floor),
    "MAN_2D": WeightRule(2, _manhattan),
    "MAN_3D": WeightRule(3, _manhattan),
    "MAX_2D": WeightRule(2, _maximum),
    "MAX_3D": WeightRule(3, _maximum),
    "ATT": WeightRule(2, lambda points: np.sqrt(_squared(points) / 10), np.ceil),
    "GEO": WeightRule(2, _geographical, np.floor),
}
