"""The machine and the software that a run was made with."""

import hashlib
import io
import json
import os
import platform
import socket
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from pathlib import Path

import psutil

from heurena.hashing.digest import digest
from heurena.hashing.sources import PLUGIN_PREFIX, is_local, own_folders

_PACKAGES = ("heurena", "numpy", "numba", "deap", "scipy", "pandas")


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def this_machine(modules: Iterable[str] = (), files: Iterable[tuple[str, str]] = ()) -> str:
    """This machine as JSON, with the versions of the packages that these top-level modules come from.

    `files` are the data files that a run has read here, each with its hash.
    """
    found, read = versions() | dict(_libraries(modules)), dict(files)
    return json.dumps(_hardware() | {"versions": found, "build": build()} | ({"files": read} if read else {}))


def file_hash(path: str | Path) -> str:
    with io.FileIO(path) as file:  # A worker notes what `open` opens.
        return hashlib.file_digest(file, "sha256").hexdigest()


def identity() -> dict[str, str]:
    """What a study and its workers must have in common: code is sent compiled, and runs keyed by revision."""
    return {
        "heurena": version("heurena"),
        "build": build.__wrapped__(),
        "python": "{}.{}".format(*sys.version_info),
    }


@cache
def _hardware() -> dict[str, object]:
    facts = {"host": socket.gethostname(), "cpu": _cpu_model(), "cores": usable_cores()}
    return facts | {"system": f"{platform.system()} {platform.machine()}"}


def _libraries(modules: Iterable[str]) -> Iterator[tuple[str, str]]:
    for module in modules:
        if (
            module in sys.stdlib_module_names
            or module in ("", "__main__")
            or module.startswith(PLUGIN_PREFIX)
        ):
            continue
        try:
            yield module, version(module)
        except PackageNotFoundError:
            # Its package has another name, as `sklearn` does, or it is a file of the user's.
            for name in _packages_by_module().get(module, ()) if not is_local(module) else ():
                with suppress(PackageNotFoundError):
                    yield name, version(name)


_packages_by_module = cache(packages_distributions)


@cache
def build() -> str:
    """A hash of Heurena's source, which tells apart two installs that have one version number."""
    files = {file for folder in own_folders() for file in folder.rglob("*.py")}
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
