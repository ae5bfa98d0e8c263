"""`tuned.toml`: the study with the chosen settings, as a file that `heurena run` takes."""

import enum
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from heurena.experiment.config.settings import Settings
from heurena.experiment.config.solver_entries import SolverPoint
from heurena.experiment.config.study_file import NONE
from heurena.loading import registry

_HEAD = "# The study with the settings that `heurena tune` chose. It uses other seeds than the tuning did."
_FROM_PYTHON = (
    "# The study was given from Python with objects that a file cannot hold. They are left out below."
)


class _NotWritable(Exception):
    """A value that TOML has no form for."""


def tuned_text(settings: Settings, solvers: Sequence[SolverPoint], folder: Path, out: Path) -> str:
    """The key `folder` leads back to where the study's paths start, so that all else is copied as it is."""
    keys = {name: value for name, value in settings if not isinstance(value, list) or name == "plugins"}
    tables = {
        "budget": settings.budget.model_dump(exclude_none=True),
        "analysis": settings.analysis.model_dump(exclude_unset=True),
    }
    keys = {name: x for name, x in keys.items() if name not in (*tables, "tuning") and x not in (None, [])}
    lines = list(_pairs(keys | {"folder": _way(out, folder)}))
    for name, table in tables.items():
        lines += ["", f"[{name}]", *_pairs(table)] if table else []
    for entry in settings.instances:
        lines += ["", "[[instances]]", *_pairs(entry if isinstance(entry, Mapping) else {"problem": entry})]
    for point in solvers:
        own = point.stated(point.fixed)
        lines += ["", "[[solvers]]", *_pairs({"solver": type(point.solver), "label": point.label} | own)]
    left_out = [_FROM_PYTHON] * any(line.startswith("#") for line in lines)
    return "\n".join([_HEAD, *left_out, *lines, ""])


def _way(start: Path, end: Path) -> Path:
    try:
        return Path(os.path.relpath(end, start.resolve()))
    except ValueError:  # They are on different drives.
        return end


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        try:
            yield f"{_key(key)} = {_value(value)}"
        except _NotWritable:
            yield f"# {_key(key)} = an object of {type(value).__name__}"


def _key(key: object) -> str:
    return key if isinstance(key, str) and re.fullmatch(r"[\w-]+", key, re.ASCII) else _value(str(key))


def _value(value: Any) -> str:
    if value is None:
        return NONE
    if isinstance(value, np.ndarray | np.generic):
        return _value(value.tolist())
    if isinstance(value, enum.Enum):
        return _value(value.value)
    if isinstance(value, type) and hasattr(value, "solve" if hasattr(value, "takes") else "evaluate"):
        return _value(registry.name_of(value))
    if isinstance(value, bool | int | float):
        return repr(value).lower()
    if isinstance(value, str | Path):
        # TOML's strings are JSON's, except that they cannot hold the character DEL as it is.
        text = value.as_posix() if isinstance(value, Path) else value
        return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_value(part)}' for key, part in value.items())} }}"
    raise _NotWritable
