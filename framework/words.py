"""Lists of names as one line of text and back, and paragraphs that fit a terminal."""

import json
import re
import textwrap
from collections.abc import Collection, Iterable
from typing import Any

__all__ = ["join_words", "split_words"]

WIDTH = 79
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_BREAK = r"\s,;"


def join_words(words: Iterable[object]) -> str:
    """Names separated by spaces; one that holds a separator or a quotation mark is quoted as in JSON."""
    texts = (word if isinstance(word, str) else json.dumps(word, separators=(",", ":")) for word in words)
    plain = re.compile(rf'[^{_BREAK}"]+').fullmatch
    return " ".join(text if plain(text) else json.dumps(text, ensure_ascii=False) for text in texts)


def split_words(text: str, known: Collection[str] = ()) -> list[str]:
    """Undo `join_words`. Commas also separate, and `known` names need no quotes around their spaces."""
    words = _split(text, [])
    if known and not all(word in known for word in words):
        words = _split(text, sorted(known, key=len, reverse=True))
    return words


def split_lists(text: str) -> list[Any] | None:
    """A list that holds lists, as `join_words` writes it or as `[[0, 1], [2]]`; None for any other text."""
    # Splitting at spaces and commas may leave a bracket by itself.
    joined = ",".join(split_words(text)).replace("[,", "[").replace(",]", "]")
    try:
        parts = json.loads(f"[{joined}]")
    except (ValueError, RecursionError):
        return None
    if text.lstrip().startswith("[") and len(parts) == 1 and _holds_lists(parts[0]):
        parts = parts[0]
    return parts if _holds_lists(parts) else None


def _holds_lists(parts: list[Any]) -> bool:
    return any(isinstance(part, list) for part in parts)


def wrap(text: str, indent: int, *, hang: int = 0) -> str:
    """Wrap at spaces only, so that names and paths can be copied whole."""
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + hang),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _split(text: str, names: list[str]) -> list[str]:
    whole = "".join(f"{re.escape(name)}(?![^{_BREAK}])|" for name in names)
    found = re.finditer(f"{whole}({_QUOTED})|[^{_BREAK}]+", text)
    return [_unquote(match[0]) if match[1] else match[0] for match in found]


def _unquote(word: str) -> str:
    try:
        return str(json.loads(word))
    except ValueError:
        return word[1:-1]
