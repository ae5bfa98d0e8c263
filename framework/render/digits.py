"""Rounding that hides no marked difference."""

import math
from collections.abc import Callable, Iterable, Sequence

from heurena.analysis.words import ABSENT


def formatter(
    values: Sequence[float], apart: Iterable[tuple[float, float]] = (), digits: int = 4
) -> Callable[[float], str]:
    """One format for a row of values, with enough digits to show the difference in each `apart` pair."""
    sizes = [abs(value) for value in values if math.isfinite(value) and value] or [1.0]
    unequal = [(x, y) for x, y in apart if math.isfinite(x) and math.isfinite(y) and x != y]
    scientific = min(sizes) < 1e-4 or max(sizes) >= 1e15 or max(sizes) > 1e6 * min(sizes)
    places = digits - 1 if scientific else max(0, digits - 1 - math.floor(math.log10(min(sizes))))
    if not scientific:
        places = next((n for n in range(places) if all(_close(round(x, n), x) for x in sizes)), places)

    def show(value: float) -> str:
        if not math.isfinite(value):
            return ABSENT
        text = f"{value + 0.0:.{places}{'e' if scientific else 'f'}}"
        if scientific and not value:
            return "0"
        # A spread smaller than the last place is not 0.
        return (f"{value:.1g}" if value and not float(text) else text).replace("-", "−")

    def faithful(x: float, y: float) -> bool:
        shown = abs(float(show(x).replace("−", "-")) - float(show(y).replace("−", "-")))
        return 0 < shown < 10 * abs(x - y)

    while places < 21 and not all(faithful(x, y) for x, y in unequal):
        places += 1
    return show


def _close(x: float, y: float) -> bool:
    return math.isclose(x, y, rel_tol=1e-12)
