"""Numba's reports on kernels that do not compile, cut down to the user's line and the reason."""

import linecache
import os
import re
from pathlib import Path

from numba.core.errors import TypingError

from heurena.errors import NOT_COMPILED, RunFailed
from heurena.hashing.sources import library_folders, own_folders

_PLACE = re.compile(r"^.*(?: at| from) (.+) \((\d+)\)$", re.MULTILINE)
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# How Numba says that code needs the memory management which kernels go without.
_ALLOCATES = ("NRT required", "Only accept returning of array")
_NO_ARRAYS = (
    "A kernel cannot make arrays or lists. That rules out `np.zeros`, `a.copy()`, `a + b` and `a[:] = b`. "
    "Make them in Python and pass them in, and work on their elements in a loop."
)


class KernelError(RunFailed, TypingError):
    """A kernel does not compile. Callers may still catch it as the error that Numba raises for that."""


def shortened(error: Exception) -> KernelError | None:
    """The error as a user should see it; None if it names no line of theirs."""
    report = _COLOUR.sub("", f"{error}\n at {getattr(error, 'loc', '')}")
    others = (*library_folders(), *(os.path.join(folder, "") for folder in own_folders()))
    # The innermost call comes first.
    places = [(file, int(line)) for file, line in _PLACE.findall(report) if not file.startswith(others)]
    if not (places := [place for place in places if linecache.getline(*place)]):
        return None
    (file, line), lines = places[0], [each.strip() for each in report.splitlines()]
    reasons = [each for each in lines if each and not each.startswith("Failed in nopython mode")]
    found = reasons[0] + (f" {reasons[1]}" if reasons[0].endswith(":") else "")
    reason = _NO_ARRAYS if any(words in report for words in _ALLOCATES) else found[:300]
    # A study shows a failure by its last line, so that has the place.
    return KernelError(
        f"{NOT_COMPILED}\n    {linecache.getline(file, line).strip()}\n"
        f"{Path(file).name}, line {line}: {reason}"
    )
