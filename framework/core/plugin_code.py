"""Compiling a plugin file, whose module is named after its path."""

import re
from pathlib import Path
from types import CodeType

PLUGIN_PREFIX = "heurena_plugin_"


def compiled(source: bytes, file: Path | str) -> CodeType:
    """Not through importlib, whose bytecode cache misses an edit made within the same second."""
    if b"numba" in source and re.search(rb"cache['\"]?\s*[=:]", source):
        from heurena.search import kernel_cache

        kernel_cache.install()
    return compile(source, file, "exec", dont_inherit=True)
