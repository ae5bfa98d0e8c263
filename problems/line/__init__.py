"""Mixed-model assembly line sequencing: the launch order that needs the shortest line."""

from heurena.problems.line.data import LineData
from heurena.problems.line.model import Line
from heurena.problems.line.plan.plan import Plan
from heurena.problems.line.synthetic import generate

__all__ = ["Line", "LineData", "Plan", "generate"]
