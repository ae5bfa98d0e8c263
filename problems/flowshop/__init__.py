"""The permutation flow shop. A table of times goes in; a solution orders the jobs, for the least makespan."""

from heurena.problems.flowshop.model import FlowShop

__all__ = ["FlowShop"]
