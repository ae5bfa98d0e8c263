"""The quadratic assignment problem. Two matrices or a QAPLIB file go in; a solution places each facility."""

from heurena.problems.qap.model import QuadraticAssignment

__all__ = ["QuadraticAssignment"]
