import sys
import textwrap

import pytest

from heurena.hashing.sources import PLUGIN_PREFIX
from heurena.loading import registry


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    """What a test registers or installs is gone after it."""
    monkeypatch.setattr(registry, "_registered", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    registry._installed.cache_clear()
    for name in [name for name in sys.modules if name.startswith(PLUGIN_PREFIX)]:
        del sys.modules[name]


@pytest.fixture
def plugin(tmp_path):
    """Writes a plugin file that has imported heurena and NumPy in its first two lines."""

    def write(source, name="plugin.py"):
        path = tmp_path / name
        path.write_text("import heurena\nimport numpy as np\n" + textwrap.dedent(source), encoding="utf-8")
        return path

    return write


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays a package out as an installer does, in a folder on the path of this and new processes."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    packages = []

    def lay_out(name, entry_points, **modules):
        packages.append(name)
        about = site / f"{name}-1.0.dist-info"
        about.mkdir()
        (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text(entry_points)
        (site / name).mkdir()
        for module, source in ({"__init__": ""} | modules).items():
            (site / name / f"{module}.py").write_text("import heurena\n" + textwrap.dedent(source))
        monkeypatch.syspath_prepend(site)
        registry._installed.cache_clear()
        return site / name

    yield lay_out
    for module in [module for module in sys.modules if module.partition(".")[0] in packages]:
        del sys.modules[module]
