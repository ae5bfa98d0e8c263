"""The permutation flow shop, with the makespan as objective."""

from heurena.problems.flowshop.model import FlowShop

__all__ = ["FlowShop"]
