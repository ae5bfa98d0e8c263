"""Rounding that hides no marked difference."""

import math
from collections.abc import Callable, Iterable, Sequence

from heurena.analysis.text.words import ABSENT

Apart = Iterable[tuple[float, float]]


def formatter(values: Sequence[float], apart: Apart, digits: int) -> Callable[[float], str]:
    """One format for a row of values, with `digits` significant digits for the smallest if it has as many."""
    sizes = [abs(value) for value in values if math.isfinite(value) and value] or [1.0]
    if min(sizes) < 1e-4 or max(sizes) >= 1e15 or max(sizes) > 1e6 * min(sizes):
        return decimals(min(3, digits - 1), apart, "e")
    most = max(0, digits - 1 - math.floor(math.log10(min(sizes))))
    enough = (n for n in range(most) if all(math.isclose(round(x, n), x, rel_tol=1e-12) for x in sizes))
    return decimals(next(enough, most), apart)


def decimals(places: int, apart: Apart, style: str = "f") -> Callable[[float], str]:
    """A format with `places` decimals, or as many more as show the difference in each `apart` pair."""

    def faithful(x: float, y: float) -> bool:
        shown = abs(float(f"{x:.{places}{style}}") - float(f"{y:.{places}{style}}"))
        return 0 < shown < 10 * abs(x - y)

    unequal = [(x, y) for x, y in apart if math.isfinite(x) and math.isfinite(y) and x != y]
    while places < 21 and not all(faithful(x, y) for x, y in unequal):
        places += 1

    def show(value: float) -> str:
        if not math.isfinite(value):
            return ABSENT
        text = f"{value + 0.0:.{places}{style}}" if value or style == "f" else "0"
        # A value below the last place is not 0.
        return (f"{value:.1g}" if value and not float(text) else text).replace("-", "−")

    return show
