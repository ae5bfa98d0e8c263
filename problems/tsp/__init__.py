"""The travelling salesman problem. Distances, coordinates or a TSPLIB file go in; a solution is a tour."""

from heurena.problems.tsp.model import TravellingSalesman

__all__ = ["TravellingSalesman"]
