"""Reading a study file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from heurena.errors import InputError

MOST_BYTES = 5_000_000
NONE = "{ none = true }"
"""How a study file writes Python's None, for which TOML has no word."""


def read_keys(file: Path) -> dict[str, Any]:
    from heurena.sheets import read_text

    text = read_text(file, max_bytes=MOST_BYTES)
    try:
        return {key: _with_nones(value) for key, value in tomllib.loads(text).items()}
    except (ValueError, RecursionError) as error:
        if file.suffix == ".py":
            raise InputError(f"{file} is a script, not a study file. Run it with: python {file}") from None
        raise InputError(f"{file} is not valid TOML: {error}. {_mend(str(error), text)}") from None


def _with_nones(value: Any) -> Any:
    if isinstance(value, dict):
        is_none = len(value) == 1 and value.get("none") is True
        return None if is_none else {key: _with_nones(part) for key, part in value.items()}
    return list(map(_with_nones, value)) if isinstance(value, list) else value


def _mend(fault: str, text: str) -> str:
    place = re.search(r"at line (\d+)", fault)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    # As a repr, the line shows characters that an editor hides, such as a non-breaking space.
    shown = f"The line is {line[:100]!r}. " if line else ""
    if "\\" in line:
        return f"{shown}Write paths with / or between single quotes."
    if "twice" in fault or "overwrite" in fault:
        return f"{shown}Give each key once, and head each instance and solver with double brackets."
    return f'{shown}Write key = value, with text in straight quotes (solver = "tabu") and decimal points.'
