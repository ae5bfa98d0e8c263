"""Results made elsewhere, brought into the same analysis as a study's."""

from heurena.importers.comparison import compare

__all__ = ["compare"]
