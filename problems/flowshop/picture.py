"""A schedule as a Gantt chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

_MAX_BARS = 50_000


def draw_gantt(axes: Axes, jobs: Sequence[int], times: NDArray[Any], finish: NDArray[np.float64]) -> None:
    """`times` and `finish` have a row for each place and a column for each machine."""
    machines, makespan = times.shape[1], finish[-1, -1]
    start = finish - times
    # More bars than this are far thinner than a pixel, so runs of jobs are drawn as one.
    step = -(-times.size // _MAX_BARS)
    firsts = np.arange(0, len(jobs), step)
    left, right = start[firsts], finish[np.minimum(firsts + step, len(jobs)) - 1]
    level = np.broadcast_to(np.arange(1, machines + 1), left.shape)
    corners = [(left, level - 0.4), (right, level - 0.4), (right, level + 0.4), (left, level + 0.4)]
    bars = np.stack([np.stack(corner, axis=-1) for corner in corners], axis=-2).reshape(-1, 4, 2)
    colours = colormaps["Set3"](np.repeat(np.arange(len(firsts)) % 12, machines))
    outline = 0.4 if len(jobs) <= 100 else 0
    axes.add_collection(PolyCollection(list(bars), facecolors=colours, edgecolors="0.3", linewidths=outline))
    if machines <= 30:
        digits = len(str(max(jobs)))
        for place, machine in np.argwhere(times > 0.008 * digits * makespan):
            middle = (start[place, machine] + finish[place, machine]) / 2
            axes.text(middle, machine + 1, str(jobs[place]), ha="center", va="center", fontsize=7)
    axes.set(xlim=(0, makespan or 1), ylim=(machines + 0.6, 0.4), xlabel="Time", ylabel="Machine")
    axes.yaxis.set_major_locator(MaxNLocator(21, integer=True, min_n_ticks=1))
    axes.set_title(f"Makespan {makespan:,.12g}")
