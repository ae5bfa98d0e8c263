"""For those who bring a solver or a problem: what is there, a file to start from, and a check."""

from heurena.plugins.checking import check
from heurena.plugins.listing import catalogue
from heurena.plugins.starters import new

__all__ = ["catalogue", "check", "new"]
