"""The quadratic assignment problem."""

from heurena.problems.qap.model import QuadraticAssignment

__all__ = ["QuadraticAssignment"]
