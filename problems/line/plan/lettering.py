"""Users' names in a figure: as plain text, in fonts that have their letters."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from matplotlib import font_manager, ft2font

from heurena.errors import InputWarning

_USUAL = "DejaVu Sans"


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
    families, missing = [_USUAL], _lacking(font_manager.findfont(_USUAL), letters)
    # The system's list, since matplotlib's own is cached and lacks a font installed after our warning.
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda path: (not re.search("(?i)sans|gothic", path), len(path), path)):
        if missing and "LastResort" not in path and (left := _lacking(path, missing)) != missing:
            font_manager.fontManager.addfont(path)
            families.append(ft2font.FT2Font(path).family_name)
            missing = left
    if missing:
        warnings.warn(
            f"No installed font has the letters {' '.join(sorted(missing)[:5])}, so the chart shows boxes "
            "for them. The page and the workbook have the names whole.",
            InputWarning,
            stacklevel=3,
        )
    return tuple(families)


def _lacking(path: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        font = ft2font.FT2Font(path)
    except (OSError, RuntimeError):
        return letters
    return frozenset(letter for letter in letters if not (font.scalable and font.get_char_index(ord(letter))))
