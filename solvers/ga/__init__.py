"""Solver `ga`. It takes any sequence problem, and breeds sequences with DEAP's selection and `operators`."""

from heurena.solvers.ga.algorithm import GeneticAlgorithm

__all__ = ["GeneticAlgorithm"]
