"""A sequence of cars as a row of marks for each option."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from heurena.search import Integers

_FREE, _NEEDED, _CROWDED = "#f2f2f2", "#86a9cc", "#c23b00"


def draw_options(
    axes: Axes,
    needs: NDArray[np.bool_],
    capacities: Integers,
    windows: Integers,
    violations: Sequence[tuple[int, int]],
) -> None:
    """`needs` has a row for each place; `violations` has each crowded window's option and start."""
    cars, options = needs.shape
    crowded = np.zeros((options, cars), bool)
    for option, start in violations:
        crowded[option, start : start + windows[option]] = True
    axes.imshow(
        (needs.T * (1 + crowded)).astype(np.uint8),
        cmap=ListedColormap([_FREE, _NEEDED, _CROWDED]),
        vmin=0,
        vmax=2,
        aspect="auto",
        interpolation="none",
        extent=(0.5, cars + 0.5, options + 0.5, 0.5),
    )
    if cars <= 200:
        axes.vlines(np.arange(1.5, cars), 0.5, options + 0.5, "white", linewidth=0.5)
    if options <= 30:
        axes.hlines(np.arange(1.5, options), 0.5, cars + 0.5, "white", linewidth=60 / options)
        rules = enumerate(zip(capacities, windows, strict=True), start=1)
        axes.set_yticks(range(1, options + 1), [f"{option}: {p} in {q}" for option, (p, q) in rules])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Place", ylabel="Option")
    axes.set_title(f"Windows over capacity: {len(violations):,}", loc="left")
    keys = [Patch(color=_NEEDED, label="needs the option"), Patch(color=_CROWDED, label="in such a window")]
    axes.legend(
        handles=keys, ncols=2, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0
    )
