"""Reading compiled functions: what they do and what they name, apart from their places in a file."""

import dis
import inspect
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

_STARS = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS


def instructions(code: CodeType) -> Iterator[tuple[str, Any]]:
    """Each operation with its argument, those of inner functions included."""
    yield "arguments", code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, CodeType):
            yield from instructions(instruction.argval)
        else:
            yield instruction.opname, None if instruction.argval is ... else instruction.argval


def details(code: CodeType) -> list[Any]:
    """What decides a function's behaviour and does not show in its `instructions`."""
    found: list[Any] = []
    for part in _nested(code):
        # Python 3.11 does not say which keywords a call names, though they are among the constants.
        constants = [
            part.co_consts[op.arg or 0] for op in dis.get_instructions(part) if op.opcode in dis.hasconst
        ]
        found.append([repr(value) for value in constants if value is ... or _are_names(value)])
        found.append([part.co_posonlyargcount, part.co_argcount, part.co_flags & _STARS])
        found.append(part.co_exceptiontable)
    return found


def globals_named(function: FunctionType) -> dict[str, Any]:
    """The global values that a function reads."""
    names = arguments(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def attributes_named(code: CodeType) -> list[str]:
    return arguments(code, "LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")


def imports(code: CodeType) -> list[str]:
    """The modules that a function imports while it runs."""
    return arguments(code, "IMPORT_NAME")


def names_imported(code: CodeType) -> list[str]:
    """As `imports`, with each name that may be taken from one, as `module.name`."""
    taken = arguments(code, "IMPORT_FROM")
    return [name for module in imports(code) for name in (module, *(f"{module}.{part}" for part in taken))]


def arguments(code: CodeType, *operations: str) -> list[Any]:
    """Those of each operation of these kinds."""
    return [argument for operation, argument in _listing(code) if operation in operations]


@lru_cache(maxsize=256)
def _listing(code: CodeType) -> list[tuple[str, Any]]:
    return list(instructions(code))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _are_names(value: Any) -> bool:
    return isinstance(value, tuple) and all(isinstance(item, str) for item in value)
