"""Amounts that are given in a metric's own units or as a percentage."""

import math
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Amount:
    value: float
    """A fraction, not a percentage, if `relative`."""
    relative: bool

    @classmethod
    def parse(cls, given: float | str) -> Self:
        text = str(given).strip()
        try:
            value = float(text.removesuffix("%"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ValueError(f"{given!r} is neither a number, such as 0.5, nor a percentage, such as '1%'")
        return cls(value / 100, True) if text.endswith("%") else cls(value, False)

    def __str__(self) -> str:
        return f"{100 * self.value:.10g}%" if self.relative else f"{self.value:.15g}"
