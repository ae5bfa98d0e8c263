"""The source files behind a module: its own, and those of the local modules that it imports."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

from heurena.hashing.digest import digest

PLUGIN_PREFIX = "heurena_plugin_"
"""How the name of a plugin file's module begins. The rest is a hash of its path."""


class Module(NamedTuple):
    """A Python file of the user's, as it was when the study started."""

    path: str
    source: bytes

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")


class Texts(NamedTuple):
    """A module's files, whatever their places and line ends, and every name that they import."""

    hash: str
    hash_with_names: str
    imports: frozenset[str]


class Sources:
    """Reads each file once, so that the text which keys a run is the text that workers are given."""

    def __init__(self) -> None:
        self._modules: dict[str, Module | None] = {}
        self._texts: dict[str, Texts] = {}

    def module(self, name: str) -> Module | None:
        if name not in self._modules:
            file = _file(name)
            readable = file is not None and file.suffix not in (".so", ".pyd", ".pyc") and file.is_file()
            self._modules[name] = Module(str(file), file.read_bytes()) if file and readable else None
        return self._modules[name]

    def reach(self, name: str) -> dict[str, Module]:
        """The module and, at any depth, what it imports of its own package or of the user's files."""
        found: dict[str, Module] = {}
        waiting, seen = [name], {name}
        while waiting:
            if module := self.module(current := waiting.pop()):
                found[current] = module
                imported = set(_imports(current, module)) - seen
                seen |= imported
                waiting += [other for other in imported if _belongs(other, name)]
        return found

    def texts(self, name: str) -> Texts:
        """What the `reach` of a module comes to."""
        if name not in self._texts:
            modules = self.reach(name)
            texts = {each: module.source.replace(b"\r\n", b"\n") for each, module in modules.items()}
            # A plugin's own name depends on its place.
            named = {"" if each == name else each: text for each, text in texts.items()}
            imports = frozenset(found for each in modules.items() for found in _imports(*each))
            self._texts[name] = Texts(digest(sorted(texts.values())), digest(named), imports)
        return self._texts[name]


def is_script(name: str) -> bool:
    """Whether a module cannot be imported again: a script, a notebook, or one that is still being run."""
    if name.startswith(PLUGIN_PREFIX):
        return False
    spec = getattr(sys.modules.get(name), "__spec__", None)
    # Parts of compiled libraries may lack a spec too, but they are found again through their package.
    unfindable = spec is None and not ("." in name and name.partition(".")[0] in sys.modules)
    return name == "__main__" or unfindable or getattr(spec, "_initializing", False)


def is_made_by_call(cls: type) -> bool:
    """Whether a class comes from `type(name, bases, members)`, which gives it its metaclass's module."""
    home = cls.__module__
    return home in ("abc", "pydantic._internal._model_construction") and not hasattr(
        sys.modules[home], cls.__name__
    )


def is_local(name: str) -> bool:
    """Whether a module is a file of the user's, which other machines cannot be expected to have."""
    if name.startswith(PLUGIN_PREFIX):
        return True
    top = name.partition(".")[0]
    if top in ("heurena", "__main__"):
        return False
    # The top package is asked first, which spares a search of every library's submodules.
    return not any(_is_installed(_file(part)) for part in (top, name)) and _file(name) is not None


def _belongs(name: str, root: str) -> bool:
    top = root.partition(".")[0]
    return is_local(name) or (name.partition(".")[0] == top and top not in sys.stdlib_module_names)


def _is_installed(file: Path | None) -> bool:
    return file is not None and str(file).startswith(library_folders())


@cache
def library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders += [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    # Windows counts the environment's own folder among them, and a project may live there.
    return tuple(str(Path(folder) / "_")[:-1] for folder in folders if folder != sys.prefix)


def own_folders() -> list[Path]:
    """Heurena's four folders. In a checkout they lie side by side, and once installed they are nested."""
    packages = ("heurena", "heurena.problems", "heurena.solvers", "heurena.studies")
    return [Path(str(spec.origin)).parent for spec in map(find_spec, packages) if spec]


def _file(name: str) -> Path | None:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        spec = _spec(name)
        file = spec.origin if spec and spec.has_location else None
    return Path(file).absolute() if isinstance(file, str) else None


def _spec(name: str) -> ModuleSpec | None:
    """Find a module without running it or its packages."""
    parent = name.rpartition(".")[0]
    with suppress(ImportError, ValueError, KeyError, AttributeError):
        if not parent or parent in sys.modules:
            return find_spec(name)
        if (above := _spec(parent)) and above.submodule_search_locations:
            return PathFinder.find_spec(name, list(above.submodule_search_locations))
    return None


@lru_cache(maxsize=512)
def _imports(name: str, module: Module) -> list[str]:
    """Every name that may be a module which this one imports, inside functions too."""
    package = name if module.is_package else name.rpartition(".")[0]
    try:
        return list(_imported_names(ast.parse(module.source), package))
    except (SyntaxError, ValueError):
        return []


def _imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from with_packages(alias.name)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from with_packages(base)
                yield from (f"{base}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and node.args and isinstance(first := node.args[0], ast.Constant):
            called = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            if called in ("import_module", "__import__") and isinstance(first.value, str):
                with suppress(ImportError):
                    yield from with_packages(resolve_name(first.value, package))


def with_packages(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]
