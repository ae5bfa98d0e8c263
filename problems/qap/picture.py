"""An assignment as the distance that each flow travels."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from heurena.search import Integers

_MAX_MARKS = 20_000


def draw_pairs(
    axes: Axes, flows: NDArray[Any], distances: NDArray[Any], solution: Integers, cost: float
) -> None:
    """Locations have no coordinates, but a good assignment shows: its large flows go short distances."""
    apart = ~np.eye(len(solution), dtype=bool)
    pairs = flows[apart] + 1j * distances[np.ix_(solution, solution)][apart]
    marks, counts = np.unique(pairs, return_counts=True)
    areas = np.maximum(4, 30_000 * counts / max(len(pairs), 100 * counts.max(initial=1)))
    axes.scatter(marks.real, marks.imag, areas, alpha=0.5, linewidths=0, rasterized=len(marks) > _MAX_MARKS)
    axes.set(xlabel="Flow between two facilities (first matrix)", ylabel="Their distance (second matrix)")
    axes.set_title(f"Cost {cost:,.15g}; a mark's area shows how many pairs it stands for")
