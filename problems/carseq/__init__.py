"""Car sequencing, CSPLib's problem 1. Classes and capacities go in; a solution orders the cars."""

from heurena.problems.carseq.model import CarSequencing

__all__ = ["CarSequencing"]
