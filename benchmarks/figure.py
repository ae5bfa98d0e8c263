"""What the benchmarks share: their data, and a measured figure beside its target."""

import os
from dataclasses import dataclass
from pathlib import Path


def data_folder() -> Path:
    """Where the public instances are."""
    folder = Path(os.environ.get("HEURENA_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        raise SystemExit(f"The benchmarks need the reference data. {folder} is absent; set HEURENA_DATA.")
    return folder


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
