"""One measured figure beside its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    def row(self) -> str:
        """The figure as a row of a Markdown table: what, measured, target, verdict."""
        if self.at_least is not None:
            target, met = f"≥ {self._show(self.at_least)}", self.value >= self.at_least
        elif self.at_most is not None:
            target, met = f"≤ {self._show(self.at_most)}", self.value <= self.at_most
        else:
            return f"| {self.what} | {self._show(self.value)} | | |"
        return f"| {self.what} | {self._show(self.value)} | {target} | {'met' if met else '**missed**'} |"

    def _show(self, value: float) -> str:
        digits = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        return digits + (self.unit if self.unit in ("", "%", "×") else f" {self.unit}")
