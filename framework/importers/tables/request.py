"""What the user says about a source of results, and what an importer makes of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from heurena.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `compare` that concern reading. A metric's direction is None where it is not said."""

    metrics: Mapping[str, bool | None]
    maximize: bool
    paired: bool | None
    instance: tuple[str, ...]
    solver: tuple[str, ...]
    repetition: str | None
    ignore: tuple[str, ...]
    allow_missing: bool
    metrics_file: Path | None


@dataclass(kw_only=True)
class Imported:
    """The arguments of `analyse`, and a sentence for each thing that the reader of the report should know."""

    runs: pd.DataFrame
    metrics: dict[str, bool]
    paired: bool
    relative: bool = False
    traces: pd.DataFrame | None = None
    notices: list[str] = field(default_factory=list)


def parse_metrics(given: str | Sequence[str] | Mapping[str, bool]) -> dict[str, bool | None]:
    """`NAME`, `NAME:max` and `NAME:min` as names and directions."""
    if isinstance(given, Mapping):
        return dict(given)
    metrics: dict[str, bool | None] = {}
    for text in as_tuple(given):
        name, colon, direction = text.rpartition(":")
        maximize = _DIRECTIONS.get(direction.strip().casefold()) if colon else None
        name = (text if maximize is None else name).strip()
        if name in metrics:
            raise InputError(f"the metric {name!r} is named twice. Name it once.")
        metrics[name] = maximize
    return metrics


_DIRECTIONS = {f"{end}{ending}": end == "max" for end in ("max", "min") for ending in ("", "imize", "imise")}


def as_tuple(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(map(str, given))


def listed(texts: Iterable[str], count: int | None = None, *, separator: str = ", ") -> str:
    """The first few of `texts`, of which there are `count` in all."""
    texts = list(texts)
    more = (len(texts) if count is None else count) - min(len(texts), SHOWN)
    return separator.join(texts[:SHOWN]) + (f" and {more:,} more" if more else "")


SHOWN = 8
