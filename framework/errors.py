"""The errors that reach users."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

__all__ = ["InputError", "InputWarning", "InvalidSolution", "RunFailed", "needing_extra", "unknown"]

NOT_COMPILED = "a kernel does not compile at this line:"
"""How such an error begins. It is not the fault of the solver that happened to call the kernel."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the mend; the command line exits with 2."""


class InvalidSolution(InputError):
    """A solution that the instance does not admit."""


class RunFailed(RuntimeError):
    """A run failed; the command line exits with 1. A solver raises it to fail with a plain reason."""


class InputWarning(UserWarning):
    """Input that can be used but deserves a second look."""


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Words for a name that is not among the known ones, with the nearest if there is one."""
    spellings = {choice.casefold(): choice for choice in known}
    choices = list(spellings.values())
    message = f"unknown {what} {name!r}."
    for nearest in difflib.get_close_matches(str(name).casefold(), spellings, n=1):
        message += f" Did you mean {spellings[nearest]!r}?"
    if not choices:
        return f"{message} There are none to choose from."
    shown = choices if len(choices) <= 20 else [*choices[:5], "...", choices[-1]]
    return f"{message} Choose from: {', '.join(shown)}."


@contextmanager
def needing_extra(extra: str, what: str) -> Iterator[None]:
    """Turn a failed import into the command that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f'{what} needs the package {error.name}. Install it with: pip install "heurena[{extra}]"'
        ) from None
