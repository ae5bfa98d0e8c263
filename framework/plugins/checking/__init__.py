"""Trying a solver or a problem for the faults that would spoil a study.

A name or a class goes in, and a `CheckReport` with advice comes out. The `_checks` modules choose trials and
judge them; the `_trials` modules run in a child process, where a plugin can do no harm.
"""

from heurena.plugins.checking.subjects import check

__all__ = ["check"]
