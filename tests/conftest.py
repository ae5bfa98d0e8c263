import gc
import os
import socket
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pytest
from hypothesis import settings

from heurena.cli import app
from heurena.core.control import garbage
from heurena.experiment.workers import process
from heurena.processes.child import ChildProcess

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# The tests start hundreds of processes, and each would otherwise compile Heurena's source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# A process of the tests holds millions of objects, and collecting them as often as usual takes long.
gc.set_threshold(50_000, 20, 100)
garbage._SECONDS_BETWEEN_COLLECTIONS = 60

ROOT = Path(__file__).parents[1]
FORKING = str(ROOT / "tests" / "forking.py")


@pytest.fixture(scope="session")
def fork_server():
    """The address of the process that forking.py describes."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := os.path.join(folder, "socket"))
        listener.listen()
        command = [sys.executable, "-P", FORKING, "server", str(listener.fileno())]
        with subprocess.Popen(command, env=process._environment(), pass_fds=[listener.fileno()]) as server:
            yield address
            server.kill()


@pytest.fixture(autouse=True)
def _forked_workers(request, monkeypatch):
    if sys.platform != "linux" or any(map(request.node.get_closest_marker, ["real_processes", "slow"])):
        return
    address, usual, settings = request.getfixturevalue("fork_server"), ChildProcess.__init__, _read_at_start()

    def start(child, command, **keys):
        is_worker = command[1:3] == ["-P", "-c"] and command[3].startswith("import heurena.experiment.")
        if is_worker and _read_at_start() == settings:
            command = [sys.executable, "-P", "-S", FORKING, "client", address, *command[3:]]
        usual(child, command, **keys)

    monkeypatch.setattr(ChildProcess, "__init__", start)


def _read_at_start():
    """The part of the environment that a fork cannot take on."""
    return {name: value for name, value in os.environ.items() if name.startswith(("PYTHON", "NUMBA"))}


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def data():
    """The folder of public instances and expected values, which is not part of the project."""
    folder = Path(os.environ.get("HEURENA_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent; set HEURENA_DATA to its folder")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Runs `heurena ARGS` in a process of its own, in the test's folder."""

    def run(*args, **options):
        command = [sys.executable, "-P", "-m", "heurena", *map(str, args)]
        options = {"cwd": tmp_path, "timeout": 600} | options
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)

    return run


@pytest.fixture
def cli_here(tmp_path, monkeypatch, capfd):
    """As `cli`, but in this process, which has the libraries and kernels loaded already."""

    def run(*args):
        with monkeypatch.context() as patch:
            patch.chdir(tmp_path)
            patch.setattr(sys, "argv", ["heurena", *map(str, args)])
            patch.setattr(warnings, "formatwarning", warnings.formatwarning)
            capfd.readouterr()
            with pytest.raises(SystemExit) as exit_:
                app.main()
        return subprocess.CompletedProcess(args, exit_.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def plain_loops(monkeypatch):
    """Runs the built-in loops as Python on a problem without an evaluator, so that a test can watch them."""
    monkeypatch.setattr("heurena.search.loop.is_built_in", False)


def pytest_collection_modifyitems(items):
    """Files that compile many kernels go first, so that the others find those on disk."""
    items.sort(key=lambda item: not any(part in item.path.parts[-4:] for part in ("problems", "solvers")))
