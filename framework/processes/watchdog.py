"""The small process between Heurena and each of its children, which sees that nothing outlives either.

A child cannot do that itself, since it may be stuck in compiled code, or dead. Nor can Heurena, once it is
killed. `ChildProcess` runs this file as a script, so it imports little and nothing of Heurena's.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

_POLL_SECONDS = 0.1
_NOT_STARTED = 127
_SET_PARENT_DEATH_SIGNAL, _SET_DUMPABLE, _SET_CHILD_SUBREAPER = 1, 4, 36


def main(parent: str, psutil_folder: str, scratch: str, *command: str) -> None:
    """Run the command, end whatever it leaves behind, remove `scratch`, and end as the command did."""
    sys.path.append(psutil_folder)
    # Orphans then fall to this process, and are found even if they have left the child's process group.
    _prctl(_SET_CHILD_SUBREAPER, 1)
    signal.signal(signal.SIGTERM, lambda *_: end_descendants(os.getpid()))
    threading.Thread(target=_follow, args=[int(parent)], daemon=True).start()
    # The first line of output says that this process is ready, and what it has cost.
    print(time.process_time(), flush=True)
    try:
        child = subprocess.Popen(command, start_new_session=True)
    except OSError as error:
        print(f"It could not be started: {error}", file=sys.stderr, flush=True)
        os._exit(_NOT_STARTED)
    status = _wait_and_clear_up(child)
    if os.path.exists(scratch):
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)
    if status < 0:
        _prctl(_SET_DUMPABLE, 0)
        with suppress(OSError):
            signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    os._exit(status)


def end_descendants(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


def die_with_parent() -> None:
    """For the child, in case its watchdog is killed."""
    if sys.platform == "linux":
        _prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def _follow(parent: int) -> None:
    """Once the parent is gone, end all that is below."""
    if sys.platform == "win32":
        import psutil

        with suppress(psutil.Error):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
    while True:
        end_descendants(os.getpid())
        time.sleep(_POLL_SECONDS)


def _wait_and_clear_up(child: "subprocess.Popen[bytes]") -> int:
    if sys.platform == "win32":
        return child.wait()
    # Any child is waited for, or over a long study ended orphans would fill the table of processes.
    while (ended := os.wait())[0] != child.pid:
        pass
    with suppress(OSError):
        os.killpg(child.pid, signal.SIGKILL)
    with suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                end_descendants(os.getpid())
                os.wait()
    return os.waitstatus_to_exitcode(ended[1])


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


if __name__ == "__main__":
    main(*sys.argv[1:])
