"""The rules of docs/architecture.md: who may import whom, how large a folder may be, and what is promised."""

import ast
import graphlib
import json
import pickle
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import pytest

import heurena
from heurena.moved import MOVED

FOLDERS = ("framework", "problems", "solvers", "studies")
PUBLIC = {
    "heurena",
    *(f"heurena.{name}" for name in ("errors", "fonts", "output", "processes", "search", "sheets", "words")),
}
PLUGGED = ("heurena.problems", "heurena.solvers", "heurena.studies")
MOST_FILES = 15


def name_of(root, file):
    parts = file.relative_to(root).with_suffix("").parts
    return ".".join(["heurena", *parts[parts[0] == "framework" :]]).removesuffix(".__init__")


@pytest.fixture(scope="module")
def sources(root):
    """The file and the syntax tree of each module."""
    files = [file for folder in FOLDERS for file in (root / folder).rglob("*.py")]
    return {name_of(root, file): (file, ast.parse(file.read_bytes())) for file in files}


def imported(node, known, *, typing=True):
    """The modules of ours that a tree imports, inside functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names if alias.name in known)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "a relative import"
        for alias in node.names if node.module.partition(".")[0] == "heurena" else ():
            whole = f"{node.module}.{alias.name}"
            yield whole if whole in known else node.module
    elif typing or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child, known, typing=typing)


def imports_from(sources, prefix):
    """Each import in the modules whose names begin so."""
    chosen = {name: tree for name, (_, tree) in sources.items() if name.startswith(prefix)}
    assert chosen
    return [(name, other) for name, tree in chosen.items() for other in imported(tree, sources)]


def test_the_framework_imports_nothing_that_plugs_into_it(sources):
    imports = imports_from(sources, "heurena")
    assert [(a, b) for a, b in imports if b.startswith(PLUGGED) and not a.startswith(PLUGGED)] == []


@pytest.mark.parametrize(
    ("package", "also"),
    [
        ("heurena.problems", ("heurena.problems",)),
        ("heurena.solvers", ("heurena.solvers",)),
        ("heurena.studies", (*PLUGGED, "heurena.analysis", "heurena.stats")),
    ],
)
def test_built_ins_use_only_the_public_interface(sources, package, also):
    assert [
        (a, b) for a, b in imports_from(sources, package) if b not in PUBLIC and not b.startswith(also)
    ] == []
    trees = [tree for name, (_, tree) in sources.items() if name.startswith(package)]
    assert [node for tree in trees for node in ast.walk(tree) if getattr(node, "attr", "") == "_ledger"] == []


@pytest.mark.parametrize("depth", [2, 3, 4])
def test_no_circle_of_imports_runs_between_packages(sources, depth):
    """At each depth, a package stands for all that is below it. Imports for annotations alone never run."""

    def package(name):
        is_package = sources[name][0].name == "__init__.py"
        parts = name.split(".")
        return ".".join((parts if is_package or len(parts) == 2 else parts[:-1])[:depth])

    graph = defaultdict(set)
    for name, (_, tree) in sources.items():
        graph[package(name)] |= set(map(package, imported(tree, sources, typing=False))) - {package(name)}
    assert "heurena.core" in graph["heurena.loading"]
    graphlib.TopologicalSorter(graph).prepare()


def test_no_folder_is_crowded_and_tests_mirror_the_source(root):
    folders = {file.parent for top in (*FOLDERS, "tests") for file in (root / top).rglob("*.py")}
    crowded = [
        folder for folder in folders if len(set(folder.glob("*.py")) - {folder / "__init__.py"}) > MOST_FILES
    ]
    assert crowded == []
    tested = {file.parent.relative_to(root / "tests") for file in (root / "tests").rglob("test_*.py")}
    assert [folder for folder in tested if not (root / folder).is_dir()] == []


def test_every_package_says_what_it_is_for(sources):
    packages = {
        name: ast.get_docstring(tree) or ""
        for name, (file, tree) in sources.items()
        if file.stem == "__init__"
    }
    assert [name for name, text in packages.items() if len(text.split()) < 12] == []


def test_every_released_name_loads_from_where_it_was_offered_and_where_it_was_defined():
    released = json.loads(Path(__file__).with_name("released-names.json").read_text())
    names = [(module, name) for module, listed in released.items() for name in listed.split()]
    assert [(module, name) for module, name in names if not hasattr(import_module(module), name)] == []
    assert [name for name in heurena.__all__ if getattr(heurena, name).__name__ != name] == []


def test_a_pickle_finds_a_class_in_a_module_that_has_moved():
    from heurena.problems.line import LineData

    assert pickle.loads(b"cheurena.problems.line.data\nLineData\n.") is LineData
    assert [old for old, new in MOVED.items() if import_module(old) is not import_module(new)] == []


def test_the_command_line_starts_without_heavy_libraries():
    code = "import sys, heurena.cli.app; print(*{'numpy', 'pandas', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
