"""Users' names in a figure: as plain text, in fonts that have their letters."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from heurena.errors import InputWarning
from heurena.fonts import fonts_for


def label(name: str, longest: int = 18) -> str:
    """A name on one line, cut in the middle if it is long, since names often differ at their ends."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def text_style(names: Iterable[str]) -> dict[str, Any]:
    """Keywords for matplotlib's text that show these names as they are."""
    letters = frozenset(letter for name in names for letter in name if letter.isprintable())
    return {"fontfamily": list(_families(letters)), "parse_math": False, "usetex": False}


@contextmanager
def one_glyph_warning() -> Iterator[None]:
    """Drop matplotlib's warning for each missing letter; `text_style` has given one for all."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ |Matplotlib currently does not support")
        yield


@lru_cache(maxsize=8)
def _families(letters: frozenset[str]) -> tuple[str, ...]:
    families, _, missing = fonts_for(letters)
    if missing:
        warnings.warn(
            f"No installed font has the letters {' '.join(sorted(missing)[:5])}, so the chart shows boxes "
            "for them. The page and the workbook have the names whole.",
            InputWarning,
            stacklevel=3,
        )
    return tuple(families)
