import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from hypothesis import settings

from heurena.cli import app

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# The tests start hundreds of processes, and each would otherwise compile Heurena's source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

ROOT = Path(__file__).parents[1]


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
