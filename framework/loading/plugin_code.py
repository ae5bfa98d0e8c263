"""Compiling a file of the user's from the source that was read, in the study's process or in a worker."""

import re
from pathlib import Path
from types import CodeType


def compiled(source: bytes, file: Path | str) -> CodeType:
    """Not through importlib, whose bytecode cache misses an edit made within the same second."""
    if b"numba" in source and re.search(rb"cache['\"]?\s*[=:]", source):
        from heurena.search import kernel_cache

        kernel_cache.install()
    return compile(source, file, "exec", dont_inherit=True)
