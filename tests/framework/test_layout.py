"""The import rule: the framework knows no plugin, and the built-in ones use only what anyone may."""

import ast
import subprocess
import sys

import pytest

import heurena

PUBLIC = {
    "heurena",
    *(f"heurena.{name}" for name in ("errors", "fonts", "output", "search", "sheets", "words")),
}
PLUGGED = ("heurena.problems", "heurena.solvers", "heurena.studies")


def nodes(folder):
    files = list(folder.rglob("*.py"))
    assert files
    return ((file, node) for file in files for node in ast.walk(ast.parse(file.read_bytes())))


def imports(folder):
    for file, node in nodes(folder):
        if isinstance(node, ast.Import):
            yield from ((file, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield file, node.module
            if node.module == "heurena":
                yield from ((file, f"heurena.{a.name}") for a in node.names if a.name not in heurena.__all__)


def test_the_framework_imports_nothing_that_plugs_into_it(root):
    assert [(file, name) for file, name in imports(root / "framework") if name.startswith(PLUGGED)] == []


@pytest.mark.parametrize(
    ("folder", "also"),
    [
        ("problems", ("heurena.problems",)),
        ("solvers", ("heurena.solvers",)),
        ("studies", (*PLUGGED, "heurena.analysis", "heurena.stats")),
    ],
)
def test_built_ins_use_only_the_public_interface(root, folder, also):
    ours = [(file, name) for file, name in imports(root / folder) if name.split(".")[0] == "heurena"]
    assert [(file, name) for file, name in ours if name not in PUBLIC and not name.startswith(also)] == []
    assert [file for file, node in nodes(root / folder) if getattr(node, "attr", "") == "_ledger"] == []


def test_every_exported_name_exists():
    assert [name for name in heurena.__all__ if getattr(heurena, name).__name__ != name] == []


def test_the_command_line_starts_without_heavy_libraries():
    code = "import sys, heurena.cli.app; print(*{'numpy', 'pandas', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
