"""The machine and the software that a run was made with."""

import json
import os
import platform
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil

_PACKAGES = ("heurena", "numpy", "numba", "deap", "scipy", "pandas")


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


@cache
def this_machine() -> str:
    """This machine as JSON."""
    facts = {"host": socket.gethostname(), "cpu": _cpu_model(), "cores": usable_cores()}
    return json.dumps(facts | {"system": f"{platform.system()} {platform.machine()}", "versions": versions()})


def usable_cores() -> int:
    """Physical cores, since runs that share one slow each other; fewer if this process is confined."""
    limits = [psutil.cpu_count(logical=False), os.cpu_count()]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        limits.append(max(1, quota // period))
    return min(filter(None, limits), default=1)


def _cpu_model() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return " ".join(line.partition(":")[2].split())
    return platform.processor() or platform.machine()
