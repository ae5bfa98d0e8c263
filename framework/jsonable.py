"""The one conversion of Python values into values that JSON can hold."""

import json
import math
import sys
from collections.abc import Callable, Mapping, Set
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import PurePath
from typing import Any

import numpy as np
from pydantic import BaseModel


def jsonable(
    value: Any,
    *,
    non_finite: Callable[[float], Any] = lambda _: None,
    prepare: Callable[[Any], Any] = lambda value: value,
) -> Any:
    """The value as lists, dicts, text and numbers. What has no such form becomes its name or its `repr`.

    Args:
        non_finite: What stands for NaN and infinity, which strict JSON lacks; by default None.
        prepare: Applied first to the value and to each part of it, for types that the caller knows better.
    """

    def convert(given: Any, within: tuple[int, ...] = ()) -> Any:
        part = prepare(given)
        if isinstance(part, float):
            return float(part) if math.isfinite(part) else non_finite(part)
        if isinstance(part, Enum):
            return convert(part.value)
        if isinstance(part, np.ndarray | np.generic) and type(listed := part.tolist()) is not type(part):
            return convert(listed, within)
        if isinstance(part, str | int | None):
            return part
        if id(given) in within:
            return repr(given)
        within = (*within, id(given))
        if isinstance(part, BaseModel):
            part = dict(part)
        elif is_dataclass(part) and not isinstance(part, type):
            part = {field.name: getattr(part, field.name) for field in fields(part)}
        if isinstance(part, Mapping):
            return {_as_key(convert(key)): convert(item, within) for key, item in part.items()}
        if isinstance(part, Set):
            return sorted(map(convert, part), key=lambda item: (len(str(item)), str(item)))
        return (
            [convert(item, within) for item in part] if isinstance(part, list | tuple) else _described(part)
        )

    return convert(value)


def _as_key(key: Any) -> str:
    return key if isinstance(key, str) else repr(key) if isinstance(key, list) else json.dumps(key)


def _described(value: Any) -> str | None:
    if "pandas" in sys.modules and value is sys.modules["pandas"].NA:
        return None
    if isinstance(value, PurePath):
        return str(value)
    return value.__name__ if isinstance(getattr(value, "__name__", None), str) else repr(value)
