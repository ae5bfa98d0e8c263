"""Paragraphs that fit a terminal of 80 columns."""

import textwrap

WIDTH = 79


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
