"""Results made elsewhere, brought into the same analysis as a study's.

A table or a folder of another tool's logs goes into `compare`, and an `Analysis` comes out. `tables` reads
the former, and each format of logs has a module of its own.
"""

from heurena.importers.comparison import compare

__all__ = ["compare"]
