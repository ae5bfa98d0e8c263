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
from importlib.util import find_spec
from pathlib import Path

import psutil

from heurena.hashing.digest import digest

_PACKAGES = ("heurena", "numpy", "numba", "deap", "scipy", "pandas")


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


@cache
def this_machine() -> str:
    """This machine as JSON."""
    facts = {"host": socket.gethostname(), "cpu": _cpu_model(), "cores": usable_cores()}
    system = f"{platform.system()} {platform.machine()}"
    return json.dumps(facts | {"system": system, "versions": versions(), "build": build()})


@cache
def build() -> str:
    """A hash of Heurena's source, which tells apart two installs that have one version number."""
    # In a checkout the four folders lie side by side, and once installed they are nested.
    packages = ("heurena", "heurena.problems", "heurena.solvers", "heurena.studies")
    folders = [Path(str(spec.origin)).parent for spec in map(find_spec, packages) if spec]
    files = {file for folder in folders for file in folder.rglob("*.py")}
    return digest(sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files))[:8]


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
