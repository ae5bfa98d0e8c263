"""Solver `command`. It starts an outside program, and hands the solutions that it prints to the run."""

from heurena.solvers.command.solver import Command

__all__ = ["Command"]
