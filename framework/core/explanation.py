"""What a problem has to say about a result."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from heurena.core.result import Result
    from heurena.output import OutputFolder


class Explanation:
    """A result in the problem's own terms. This one offers the problem's picture; subclasses say more."""

    def __init__(self, result: Result) -> None:
        self.result = result

    def text(self) -> str:
        """Plain text for the terminal, shown below the objective and the sequence."""
        return ""

    def to_json(self) -> dict[str, Any]:
        """Further keys for `--json` and `solution.json`."""
        return {}

    def write(self, folder: OutputFolder) -> None:
        """Write the files of `--out`."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(9, 5.5), layout="constrained")
        axes = figure.add_subplot()
        self.result.problem.draw(self.result.solution, axes)
        if axes.has_data():
            for kind in ("png", "pdf"):
                picture = io.BytesIO()
                figure.savefig(picture, format=kind, dpi=150)
                folder.write(f"solution.{kind}", picture.getvalue())
