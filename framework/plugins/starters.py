"""Files to start from: a solver, a problem, a study or a line that runs as it is."""

import json
import keyword
import os
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from heurena.errors import InputError, unknown
from heurena.hooks.finding import hook
from heurena.loading import registry
from heurena.output import OutputFolder, file_stem

_SUFFIXES = {"solver": ".py", "problem": ".py", "study": ".toml"}
_MAX_NAME = 50
# A class of one of these names would hide what the starters import or define.
_USED = ("Field", "Options", "Path", "Self", "ValueError")


@dataclass(frozen=True)
class Starter:
    """The file that was written, and the commands to type next."""

    path: Path
    commands: tuple[str, ...]


def new(
    kind: str,
    name: str,
    *,
    folder: str | os.PathLike[str] = ".",
    plugins: Iterable[str | os.PathLike[str]] = (),
    vector: bool = False,
) -> Starter:
    """Write a starter `solver`, `problem` or `study`, never over a file that exists.

    With `vector`, it is for points in a box, not for sequences. A study takes in the solvers and problems of
    `plugins`. The kind may also be a problem that has a `starter_file`, as `line` has a workbook to fill in.
    """
    modules = registry.load_plugins(plugins)
    OutputFolder.check(folder)
    if kind not in _SUFFIXES:
        return _new_instance(kind, name, Path(folder))
    name = _checked(name.removesuffix(_SUFFIXES[kind]))
    path = _free(Path(folder) / f"{_stem(kind, name, Path(folder))}{_SUFFIXES[kind]}")
    if kind == "study":
        files = [os.path.relpath(str(module.__file__), Path(folder).resolve()) for module in modules]
        facts = _contest([module.__name__ for module in modules], vector=vector)
        facts["plugins"] = [Path(file).as_posix() for file in files]
    elif name in registry.names("solver" if kind == "solver" else "problem"):
        raise InputError(f"the {kind} name {name!r} is already taken. Choose another, such as 'my-{name}'.")
    else:
        facts = {"class_name": _class_name(kind, name)}
    text = _render(f"{'vector_' * (vector and kind != 'study')}{kind}{_SUFFIXES[kind]}", name=name, **facts)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    return Starter(path, _next_commands(kind, name, path, "classic" if vector else "line"))


def _new_instance(kind: str, name: str, folder: Path) -> Starter:
    problem: Any = registry.find("problem", kind) if kind in registry.names("problem") else None
    if not (starter_file := problem and hook(problem, "starter_file")):
        raise InputError(unknown("kind of starter", kind, [*_SUFFIXES, "line"]))
    suffix, content = starter_file()
    path = _free(folder / f"{_stem('study', _checked(name.removesuffix(suffix)), folder)}{suffix}")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
    return Starter(path, (shlex.join(["heurena", "solve", kind, path.as_posix(), "--out", "plan"]),))


def _free(path: Path) -> Path:
    if os.path.lexists(path):
        raise InputError(f"{path} exists and is left alone. Choose another name, or move that file.")
    return path


def _checked(name: str) -> str:
    if not re.fullmatch(r"\w([\w .+-]*[\w+])?", name) or len(name) > _MAX_NAME:
        mend = " To write into another folder, use --out." if "/" in name or "\\" in name else ""
        raise InputError(
            f"{name!r:.80} cannot be a name. Use up to {_MAX_NAME} letters, digits, spaces and the signs "
            f"_ . + -, starting with a letter or a digit, as in 'my-search'.{mend}"
        )
    return name


def _words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall("[A-Za-z0-9]+", plain)


def _stem(kind: str, name: str, folder: Path) -> str:
    if kind == "study":
        return name if file_stem(name.lower()) == name.lower() else file_stem("-".join(_words(name)).lower())
    stem = "_".join(_words(name)).lower() or f"my_{kind}"
    # Scripts beside the file must be able to import it, and must not get it in place of a real module.
    unfit = not stem.isidentifier() or keyword.iskeyword(stem) or file_stem(stem) != stem
    return f"{kind}_{stem}" if unfit or _names_a_module(stem, folder) else stem


def _names_a_module(stem: str, folder: Path) -> bool:
    if stem in sys.stdlib_module_names:
        return True
    spec = find_spec(stem)
    return bool(spec and spec.origin and Path(spec.origin).resolve().parent != folder.resolve())


def _class_name(kind: str, name: str) -> str:
    joined = "".join(word[0].upper() + word[1:] for word in _words(name))
    fit = joined.isidentifier() and len(joined) > 1 and not keyword.iskeyword(joined) and joined not in _USED
    return joined if fit else f"{kind.title()}{joined}"


def _contest(modules: Sequence[str], *, vector: bool) -> dict[str, Any]:
    """The plugins' own problems and solvers, with built-in ones wherever they bring none or no rival."""
    problems = {name: registry.find("problem", name) for name in registry.defined_in("problem", modules)}
    own = registry.defined_in("solver", modules)
    if not problems:
        problems = _first_fit(own, ["classic"] * vector)
    solvers = [
        name
        for name in dict.fromkeys([*own, "tabu", "l-shade", "random"])
        if all(registry.find("solver", name).takes(problem) for problem in problems.values())
    ]
    instances = [(name, next(iter(problem.builtin_names()), None)) for name, problem in problems.items()]
    return {"instances": instances, "solvers": solvers}


def _first_fit(solvers: Sequence[str], first: Sequence[str]) -> dict[str, Any]:
    for name, problem in registry.usable_problems(*first):
        if all(registry.find("solver", solver).takes(problem) for solver in solvers):
            return {name: problem}
    raise InputError(f"no one problem suits {' and '.join(solvers)}. Add the problem's file with --plugin.")


def _render(file: str, **facts: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined, keep_trailing_newline=True, trim_blocks=True
    )
    # Python and TOML both read JSON's strings.
    environment.filters["literal"] = lambda value: json.dumps(value, ensure_ascii=False)
    template = resources.files("heurena.plugins") / f"{file}.jinja"
    return environment.from_string(template.read_text("utf-8")).render(**facts)


def _next_commands(kind: str, name: str, path: Path, problem: str) -> tuple[str, ...]:
    plugin = ["--plugin", path.as_posix()]
    commands = {
        "solver": [["check", name, *plugin], ["solve", problem, "--solver", name, *plugin]],
        "problem": [["check", name, *plugin], ["solve", name, *plugin]],
        "study": [["run", path.as_posix()]],
    }
    return tuple(shlex.join(["heurena", *words]) for words in commands[kind])
