"""Numbers and lists as they appear in sentences and tables."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from heurena.stats import Estimate

TESTS = {
    "signed-rank": "Wilcoxon signed-rank test",
    "sign": "sign test",
    "t": "paired t test",
    "permutation": "paired permutation test",
    "mann-whitney": "Mann-Whitney U test",
    "mean-rank": "z test of mean ranks",
    "nemenyi": "Nemenyi test",
    "friedman": "tie-corrected Friedman test",
    "friedman-uncorrected": "Friedman test without tie correction",
    "iman-davenport": "Iman-Davenport test",
    "aligned-ranks": "aligned-ranks test",
    "quade": "Quade test",
    "kruskal-wallis": "Kruskal-Wallis test",
}
ABSENT = "–"


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, less trailing zeros, and all the digits of a whole part."""
    if math.isnan(value):
        return ABSENT
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    whole = len(f"{abs(value):.0f}")
    return f"{value + 0.0:.{max(digits, whole) if whole <= 15 else digits}g}".replace("-", "−")


def p_value(p: float, alpha: float) -> str:
    """Two digits, or as many as it takes to stay on the right side of `alpha`."""
    if p < 1e-300:
        return "<1e−300"
    digits = next((n for n in range(2, 17) if (float(f"{p:.{n}g}") - alpha) * (p - alpha) > 0), 15)
    return number(p, digits)


def p_clause(p: float, alpha: float) -> str:
    return f"p = {p_value(p, alpha)}".replace("= <", "< ")


def percent(share: float) -> str:
    return f"{number(100 * share, 4)}%"


def interval(estimate: "Estimate", unit: str = "") -> str:
    return f"{percent(estimate.confidence)} CI {number(estimate.low)}{unit} to {number(estimate.high)}{unit}"


def count(n: int, noun: str) -> str:
    """`noun` is the singular."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def listing(items: Sequence[str], most: int = 6) -> str:
    shown = list(items) if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
