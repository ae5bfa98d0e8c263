"""A finished figure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Picture:
    name: str
    """The stem of its files."""
    caption: str
    png: bytes
    pdf: bytes
