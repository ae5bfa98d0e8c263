"""A tour as a map."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from heurena.problems.tsp.metrics import degrees
from heurena.search import Integers


def draw_tour(
    axes: Axes, coordinates: NDArray[np.float64], tour: Integers, length: float, *, globe: bool
) -> None:
    points = degrees(coordinates)[:, ::-1] if globe else coordinates[:, :2]
    x, y = points[np.append(tour, tour[0])].T
    few = len(tour) <= 60
    dot = 4 if few else 2 if len(tour) <= 3000 else 0
    axes.plot(
        x, y, "o-", linewidth=1.2 if few else 0.7, markersize=dot, markerfacecolor="0.2", markeredgewidth=0
    )
    for city in tour.tolist() if few else ():
        axes.annotate(str(city + 1), tuple(points[city]), (3, 3), textcoords="offset points", fontsize=7)
    if globe:
        axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"Tour of length {length:,.12g}")
