"""TSPLIB's distance functions (Reinelt 1991), which all round to integers."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.search import Integers, kernel

MATRIX, EUCLIDEAN, CEILING, MANHATTAN, MAXIMUM, PSEUDO_EUCLIDEAN, GEOGRAPHICAL = range(7)

METRICS = {
    "EUC_2D": (EUCLIDEAN, 2),
    "EUC_3D": (EUCLIDEAN, 3),
    "CEIL_2D": (CEILING, 2),
    "MAN_2D": (MANHATTAN, 2),
    "MAN_3D": (MANHATTAN, 3),
    "MAX_2D": (MAXIMUM, 2),
    "MAX_3D": (MAXIMUM, 3),
    "ATT": (PSEUDO_EUCLIDEAN, 2),
    "GEO": (GEOGRAPHICAL, 2),
}
"""Each weight type's function, and how many coordinates it takes."""

# TSPLIB's own constants: its optima hold for these, not for better ones.
_PI, _EARTH_RADIUS = 3.141592, 6378.388


class Cities(NamedTuple):
    """Distances, looked up in `matrix` or computed from `points`, which have three columns."""

    metric: int
    matrix: NDArray[Any]
    points: NDArray[np.float64]


def cities_of_matrix(matrix: Integers) -> Cities:
    narrow = np.abs(matrix).max() < 2**31
    return Cities(MATRIX, matrix.astype(np.int32 if narrow else np.int64), np.zeros((0, 3)))


def cities_at(coordinates: NDArray[np.float64], metric: int) -> Cities:
    points = np.zeros((len(coordinates), 3))
    points[:, : coordinates.shape[1]] += (
        _PI * degrees(coordinates) / 180 if metric == GEOGRAPHICAL else coordinates
    )
    return Cities(metric, np.zeros((0, 0), np.int32), points)


def degrees(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Decimal degrees from TSPLIB's DDD.MM."""
    whole = np.trunc(coordinates)
    return whole + 5.0 * (coordinates - whole) / 3.0


def tabulated(cities: Cities) -> Cities:
    matrix = np.zeros((len(cities.points),) * 2, np.int64)
    _tabulate(cities, matrix)
    return cities_of_matrix(matrix)


@kernel
def distance(cities: Cities, origin: int, destination: int) -> int:
    a, b = np.uint64(origin), np.uint64(destination)
    if cities.metric == MATRIX:
        return np.int64(cities.matrix[a, b])  # type: ignore[return-value]
    points = cities.points
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    if cities.metric == EUCLIDEAN:
        return int(math.sqrt(x * x + y * y + z * z) + 0.5)
    return _other_distance(cities.metric, x, y, z, points[a, 0] + points[b, 0]) if a != b else 0


@kernel
def tour_length(cities: Cities, tour: Integers) -> int:
    length = 0
    for place in range(len(tour)):
        length += distance(cities, tour[place - 1], tour[place])
    return length


@kernel
def _other_distance(metric: int, x: float, y: float, z: float, latitudes: float) -> int:
    if metric == CEILING:
        return math.ceil(math.sqrt(x * x + y * y))
    if metric == PSEUDO_EUCLIDEAN:
        return math.ceil(math.sqrt((x * x + y * y) / 10.0))
    if metric == MANHATTAN:
        return int(abs(x) + abs(y) + abs(z) + 0.5)
    if metric == MAXIMUM:
        return int(max(abs(x), abs(y), abs(z)) + 0.5)
    across = math.cos(y)
    cosine = 0.5 * ((1.0 + across) * math.cos(x) - (1.0 - across) * math.cos(latitudes))
    return int(_EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1.0)


@kernel
def _tabulate(cities: Cities, matrix: Integers) -> None:
    for a in range(len(matrix)):
        for b in range(a):
            matrix[a, b] = matrix[b, a] = distance(cities, a, b)
