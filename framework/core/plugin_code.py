"""Compiling a plugin file, whose module is named after its path."""

import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

PLUGIN_PREFIX = "heurena_plugin_"


def compiled(source: bytes, file: Path | str) -> CodeType:
    """Not through importlib, whose bytecode cache misses an edit made within the same second."""
    if b"numba" in source and re.search(rb"cache['\"]?\s*[=:]", source):
        # A Numba that has changed these internals costs only a cache that cannot be moved.
        with suppress(ImportError, AttributeError):
            _part_numba_caches()
    return compile(source, file, "exec", dont_inherit=True)


@cache
def _part_numba_caches() -> None:
    """Put a plugin's module name in the names of its Numba cache files.

    Loading such a file imports the module that wrote it. Once the folder had moved, or in a script that
    imports the plugin's file in the ordinary way, there would be no such module.
    """
    from numba.core.caching import CacheImpl

    def parted(usual: Any) -> Any:
        class Locator(usual):  # type: ignore[misc]
            def __init__(self, function: Any, file: str) -> None:
                super().__init__(function, file)
                module = function.__module__ or ""
                self._suffix = f"-{module}" if module.startswith(PLUGIN_PREFIX) else ""

            def get_disambiguator(self) -> str:
                return f"{super().get_disambiguator()}{self._suffix}"

        return Locator

    CacheImpl._locator_classes = [parted(usual) for usual in CacheImpl._locator_classes]
