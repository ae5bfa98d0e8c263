"""The small process between a study and each worker, which sees that nothing outlives either.

A worker cannot do that itself: it may be stuck in compiled code, or dead. Nor can the study, once killed.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

_POLL_SECONDS = 0.1
_SET_PARENT_DEATH_SIGNAL, _SET_CHILD_SUBREAPER = 1, 36


def command(role: str, *arguments: str) -> list[str]:
    """The command that runs `main(*arguments)` of a module beside this one.

    With -P, a `random.py` in the working folder is not taken for Python's.
    """
    start = f"import sys; from heurena.experiment.{role} import main; main(*sys.argv[1:])"
    return [sys.executable, "-P", "-c", start, *arguments]


def main(study_pid: str, scratch: str) -> None:
    """Run a worker. Exits with its status or, as shells do, with 128 plus the signal that ended it."""
    # Orphans then fall to this process, and are found even if they left the worker's process group.
    _prctl(_SET_CHILD_SUBREAPER, 1)
    signal.signal(signal.SIGTERM, lambda *_: end_descendants(os.getpid()))
    worker = subprocess.Popen(command("worker", scratch), start_new_session=True)
    import psutil

    with suppress(psutil.Error):
        study = psutil.Process(int(study_pid))
        while worker.poll() is None and study.is_running() and study.status() != psutil.STATUS_ZOMBIE:
            with suppress(subprocess.TimeoutExpired):
                worker.wait(_POLL_SECONDS)
            _reap_orphans(worker.pid)
    end_descendants(os.getpid())
    status = worker.wait()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(worker.pid, signal.SIGKILL)
        with suppress(ChildProcessError):
            while True:
                end_descendants(os.getpid())
                os.wait()
    if Path(scratch).exists():
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(status if status >= 0 else 128 - status)


def _reap_orphans(worker: int) -> None:
    """Over a long study, ended orphans would otherwise fill the system's table of processes."""
    if sys.platform == "linux":
        with suppress(ChildProcessError):
            while (
                ended := os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
            ) and ended.si_pid != worker:
                os.waitpid(ended.si_pid, 0)


def end_descendants(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def die_with_parent() -> None:
    if sys.platform == "linux":
        _prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def has_children() -> bool:
    """Whether this process has live children; quick where it has none."""
    if sys.platform != "win32" and hasattr(os, "waitid"):
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return False
    import psutil

    return bool(psutil.Process().children())


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))
