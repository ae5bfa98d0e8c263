"""Lists in a study's entry as a grid of settings, and labels that tell its points apart."""

import itertools
import math
import typing
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import UnionType
from typing import Any

import numpy as np

from heurena.core.parameters import Parameters
from heurena.errors import InputError

MOST_POINTS = 10_000


@dataclass(kw_only=True)
class Point:
    """An instance or a solver on its way to a label.

    Attributes:
        place: The entry that it came from, for messages.
        stem: The label before any qualifier.
        named: Whether the user chose the stem, which then gains nothing but the grid's own axes.
        shown: The qualifiers of the label.
        traits: What may serve as further qualifiers, the most telling group first.
        packages: The libraries that its code uses, once it has been keyed.
    """

    place: str
    stem: str
    named: bool
    shown: dict[str, Any]
    traits: list[dict[str, Any]]
    packages: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The stem, with `{key}` filled in and the other qualifiers in brackets."""
        label, rest = self.stem, []
        for key, value in self.shown.items():
            if self.named and f"{{{key}}}" in self.stem:
                label = label.replace(f"{{{key}}}", _text(value))
            else:
                rest.append(f"{key}={_text(value)}")
        label = f"{label} ({', '.join(rest)})" if rest else label
        return label.encode(errors="replace").decode()


def expand(
    values: Mapping[str, Any], model: type[Parameters], folder: Path
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each point of the grid: all its values, with paths taken from `folder`, and those on the axes."""
    kinds = {name: _alternatives(field.annotation) for name, field in model.model_fields.items()}
    axes = {key: value for key, value in values.items() if _is_axis(value, kinds.get(key, []))}
    for key, axis in axes.items():
        if len(axis) == 0:
            raise InputError(f"{key} = []: a list makes a grid, so it needs at least one value.")
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"the grid has more than the limit of {MOST_POINTS:,} points. Use fewer values.")
    lists = [axis.tolist() if isinstance(axis, np.ndarray) else axis for axis in axes.values()]
    for choice in itertools.product(*lists):
        varied = dict(zip(axes, choice, strict=True))
        point = {**values, **varied}
        for key, value in point.items():
            if Path in kinds.get(key, []) and isinstance(value, str | Path) and str not in kinds[key]:
                point[key] = folder / Path(value).expanduser()
        yield point, varied


def chosen_label(given: Any) -> str | None:
    if given is not None and not (isinstance(given, str) and given.strip() and given.isprintable()):
        raise InputError(f"label = {given!r}: a label is one line of text.")
    return given and given.strip()


def tell_apart(points: Sequence[Point], what: str) -> None:
    """Qualify equal labels with the traits in which their points differ, or refuse them."""
    for level in range(len(points[0].traits)):
        for group in _clashes([point for point in points if not point.named]):
            for key in dict.fromkeys(key for point in group for key in point.traits[level]):
                if len({_text(point.traits[level].get(key)) for point in group}) > 1:
                    for point in group:
                        if key in point.traits[level]:
                            point.shown[key] = point.traits[level][key]
    for first, second, *_ in _clashes(points):
        places = " and ".join(dict.fromkeys([first.place, second.place]))
        raise InputError(
            f"{places}: duplicate label {first.label!r}. Remove one {what}, or give each its own `label`."
        )


def _clashes(points: Sequence[Point]) -> list[list[Point]]:
    groups = defaultdict(list)
    for point in points:
        groups[point.label].append(point)
    return [group for group in groups.values() if len(group) > 1]


def _alternatives(annotation: Any) -> list[Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return _alternatives(arguments[0])
    if origin in (typing.Union, UnionType):
        return [kind for argument in arguments for kind in _alternatives(argument)]
    return [annotation]


def _is_axis(value: Any, kinds: list[Any]) -> bool:
    """Whether a value is a list of the field's values, as it is when nested deeper than the field's type."""
    if isinstance(value, tuple | np.ndarray) and (Any in kinds or object in kinds):
        return False
    return _value_depth(value) > _type_depth(kinds)


def _value_depth(value: Any) -> float:
    if isinstance(value, np.ndarray):
        return value.ndim
    if isinstance(value, list | tuple):
        return 1 + min(map(_value_depth, value), default=0)
    return int(isinstance(value, range))


def _type_depth(kinds: list[Any]) -> float:
    depths = [0.0]
    for kind in kinds:
        origin = typing.get_origin(kind) or kind
        if origin is np.ndarray:
            return math.inf
        listed = isinstance(origin, type) and issubclass(origin, Collection)
        if listed and not issubclass(origin, str | bytes | Mapping):
            members = [member for argument in typing.get_args(kind) for member in _alternatives(argument)]
            depths.append(1 + _type_depth(members))
    return max(depths)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(_text, value))
    if isinstance(value, Path):
        return value.name
    if callable(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return str(value).lower() if isinstance(value, bool) else str(value)
