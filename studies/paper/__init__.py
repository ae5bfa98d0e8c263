"""Section 4 of Hyun, Kim, Park and Lee (1994), run again: each claim beside a measurement and a verdict.

`tenure`, `moves`, `cycling`, `choice`, `genetic` and `stations` are scripts of one experiment each.
"""

from heurena.studies.paper.procedure import reproduce
from heurena.studies.paper.reproduction import Reproduction

__all__ = ["Reproduction", "reproduce"]
