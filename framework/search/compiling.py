"""Numba kernels: compiled when first needed, kept on disk, and never stale."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from itertools import accumulate
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.core.types.containers import BaseNamedTuple
from numba.extending import overload_method, register_jitable

from heurena.hashing.revisions import is_ours
from heurena.search import kernel_cache
from heurena.search.parts import PartCompiler, Whole

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate, and does not count references to the arrays that
# it passes on, which would cost more than valuing a neighbour. Inlining keeps tables in registers.
OPTIONS = {"_nrt": False, "forceinline": True, "error_model": "numpy", "no_cfunc_wrapper": True}
PART_OPTIONS = OPTIONS | {"pipeline_class": PartCompiler}
NOTICE = "Heurena is compiling, first use only. It takes some seconds."


def kernel(function: Function) -> Function:
    """Compile a function, or a method of a NamedTuple evaluator. It cannot make new arrays."""
    return cast(Function, _compile(function, ()))


def routine(function: Function) -> Function:
    """Mark a part of a `@loop` that uses the cursor: compiled into the loop, or plain Python with it."""
    vars(function)["_routine"] = _Registration(function)
    return cast(Function, register_jitable(**PART_OPTIONS)(function))


class _Registration(NamedTuple):
    """A script's routine reaches a worker as a new function. Unpickling this tells Numba of that one."""

    function: Callable[..., Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return routine, (self.function,)


class loop:
    """Mark a function `f(cursor, *arguments) -> bool` for `Walk.drive`.

    It is compiled around each compiled evaluator that it meets, and runs as plain Python with others.
    """

    def __init__(self, function: Callable[..., bool]) -> None:
        self.plain = function
        self._compiled: dict[tuple[type, ...], Callable[..., bool]] = {}

    @property
    def is_built_in(self) -> bool:
        return is_ours(self.plain.__module__)

    def around(self, evaluator: object) -> Callable[..., bool]:
        if not (classes := _classes_in(evaluator)):
            return self.plain
        if classes not in self._compiled:
            self._compiled[classes] = _compile(self.plain, classes)
        return self._compiled[classes]

    def __reduce__(self) -> tuple[Any, ...]:
        plain = cast(FunctionType, self.plain)
        return loop, (_renamed(plain, plain.__qualname__ + ".plain"),)


def shortcut(function: Any) -> Any:
    """A quicker way to call a loop again with arguments of the very types that it has just had.

    Numba takes microseconds to find the types in a cursor, and with one compiled version there is no need.
    """
    versions = getattr(function, "overloads", ())
    if len(versions) != 1:
        return function
    return getattr(function.overloads[function.signatures[0]], "entry_point", function)


def is_compiled(evaluator: object) -> bool:
    return isinstance(getattr(type(evaluator), "value", None), Dispatcher)


def _classes_in(evaluator: Any) -> tuple[type, ...]:
    """That of a compiled evaluator, and those of the evaluators that it is made of."""
    if not is_compiled(evaluator):
        return ()
    parts = evaluator if isinstance(evaluator, tuple) else ()
    return type(evaluator), *(cls for part in parts if isinstance(part, tuple) for cls in _classes_in(part))


def expose_methods(*models: Callable[..., Any]) -> None:
    """Let kernels call methods with these names and parameters on any NamedTuple that defines them."""
    for model in models:
        overload_method(BaseNamedTuple, model.__name__, jit_options=PART_OPTIONS, strict=False)(
            _finder(model)
        )


def _finder(model: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(model)
    def find(self: Any, *_: Any) -> Any:
        method = getattr(self.instance_class, model.__name__, None)
        return getattr(method, "py_func", method)

    return find


def _compile(function: Any, classes: tuple[type, ...]) -> Any:
    # Numba notices changes to a function's own file only. With the digest of all that it may call in
    # its name, a kernel gets a new cache file whenever any of that changes.
    modules = [function.__module__, *(cls.__module__ for cls in classes)]
    stamps = [_stamp(module) for module in (__name__, *modules)]
    if all(stamps) and kernel_cache.install():
        tag = hashlib.sha256(repr((stamps, modules, [cls.__qualname__ for cls in classes])).encode())
        named = _renamed(function, f"{function.__qualname__}_{tag.hexdigest()[:10]}")
        setattr(named, kernel_cache.MARK, True)
        try:
            return _with_part(numba.njit(named, cache=True, **OPTIONS))
        except RuntimeError:  # Numba found no folder that it can write to.
            pass
    return _with_part(numba.njit(function, **OPTIONS))


def _with_part(compiled: Any) -> Any:
    if isinstance(compiled, Dispatcher):
        compiled.__class__ = Whole
    return compiled


def _renamed(function: FunctionType, qualname: str) -> FunctionType:
    twin = FunctionType(
        function.__code__,
        function.__globals__,
        function.__name__,
        function.__defaults__,
        function.__closure__,
    )
    twin.__qualname__, twin.__module__, twin.__doc__ = qualname, function.__module__, function.__doc__
    return twin


def _stamp(module_name: str) -> str:
    """A digest of a module's source and that of the packages around it; empty for scripts and notebooks."""
    module = sys.modules.get(module_name)
    file = getattr(module, "__file__", None)
    if module is None or module_name == "__main__" or not file or not Path(file).is_file():
        return ""
    if not module.__package__:
        return _files_stamp([Path(file)])
    packages = accumulate(module.__package__.split("."), "{}.{}".format)
    homes = (getattr(sys.modules.get(package), "__file__", None) for package in packages)
    return "".join(_folder_stamp(Path(home).parent) for home in (*homes, file) if home)


@cache
def _folder_stamp(folder: Path) -> str:
    return _files_stamp(sorted(folder.glob("*.py")))


def _files_stamp(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why the first run is slow. Loading from the cache raises no such event."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].targetoptions.get("_nrt") is False:
            self.given = True
            print(NOTICE, file=sys.stderr, flush=True)

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Notice())
