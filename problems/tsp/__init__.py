"""The travelling salesman problem, symmetric or not."""

from heurena.problems.tsp.model import TravellingSalesman

__all__ = ["TravellingSalesman"]
