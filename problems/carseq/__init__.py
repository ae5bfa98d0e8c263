"""Car sequencing: CSPLib's problem 1."""

from heurena.problems.carseq.model import CarSequencing

__all__ = ["CarSequencing"]
