"""Ctrl-C and SIGTERM wait until a study has stored its runs, ended its workers and closed its store."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Interrupted(BaseException):
    """Unwinds a study; its argument is the signal."""


@contextmanager
def noting_signals() -> Iterator[list[int]]:
    """Note Ctrl-C and SIGTERM in a list, and unwind only after the block. A second one acts at once."""
    signalled: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if in_main}
    usual = {number: handler for number, handler in handlers.items() if handler not in (None, signal.SIG_IGN)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def note(number: int, _: object) -> None:
        signalled.append(number)
        restore()

    for number in usual:
        signal.signal(number, note)
    try:
        yield signalled
    finally:
        restore()
    if signalled:
        raise _Interrupted(signalled[0])


@contextmanager
def passing_on_signals() -> Iterator[None]:
    """Once this block has unwound, let a signal that was noted inside it have its usual effect."""
    try:
        yield
    except _Interrupted as interrupted:
        try:
            signal.raise_signal(interrupted.args[0])
            # A handler of the caller's has let the program live, but the study has no results to return.
            raise KeyboardInterrupt
        except KeyboardInterrupt as error:
            raise error from None
