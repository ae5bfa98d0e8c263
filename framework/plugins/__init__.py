"""For those who bring a solver or a problem.

Names and plugin files go in. Out come a catalogue of what is there, a file to start from, or the report of a
check.
"""

from heurena.plugins.checking import check
from heurena.plugins.listing import catalogue
from heurena.plugins.starters import new

__all__ = ["catalogue", "check", "new"]
