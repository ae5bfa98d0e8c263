"""Trying a solver or a problem for the faults that would spoil a study."""

from heurena.plugins.checking.subjects import check

__all__ = ["check"]
