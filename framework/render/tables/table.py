"""A table as every format sees it."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    bold: bool = False
    mark: str = ""


Row = Sequence[Cell]


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its files."""
    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    data: pd.DataFrame
    """The same results at full precision, for CSV."""
    keys: int = 1
    """How many leading columns name the row."""
    footer: Sequence[Row] = field(default_factory=list)
    folded: Sequence[int] = ()
    """The places of rows that the page keeps in a folded section."""


def one_line(text: str) -> str:
    """A user's text with line breaks and other control characters as spaces."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") else char for char in text)
