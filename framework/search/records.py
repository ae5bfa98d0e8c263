"""Named numbers that a loop changes in place, whether it runs compiled or as plain Python."""

import ctypes
import inspect
from functools import cache
from typing import Any, ClassVar, Self, cast, dataclass_transform

import numba
import numpy as np
from numba.extending import typeof_impl

_TYPES = {"int": ctypes.c_int64, "float": ctypes.c_double}


@dataclass_transform(kw_only_default=True)
class Record:
    """Subclass it with `int` and `float` fields, as for a dataclass. A field with no default starts at 0.

    A loop keeps its place in such a record between two slices of evaluations. It has no methods.
    """

    _fields: ClassVar[tuple[tuple[str, str], ...]] = ()

    def __init_subclass__(cls) -> None:
        fields = {
            name: str(getattr(kind, "__name__", kind)) for name, kind in inspect.get_annotations(cls).items()
        }
        for name, kind in fields.items():
            if kind not in _TYPES or name == "data":
                raise TypeError(
                    f"{cls.__name__}.{name}: a field is an int or a float, and is not named data."
                )
        cls._fields += tuple(fields.items())

    def __new__(cls, **values: float) -> Self:
        defaults = {name: getattr(cls, name, 0) for name, _ in cls._fields}
        return cast(Self, _structure(cls._fields)(**defaults | values))


class _Structure(ctypes.Structure):
    """Python reads a C structure's fields almost as fast as attributes, and Numba takes it as a record."""

    __slots__ = ()

    @property
    def data(self) -> Self:
        """Where Numba looks for a record's memory."""
        return self


@cache
def _structure(fields: tuple[tuple[str, str], ...]) -> Any:
    typed = [(name, _TYPES[kind]) for name, kind in fields]
    structure: Any = type("Record", (_Structure,), {"_fields_": typed, "__slots__": ()})
    structure.numba_type = numba.from_dtype(np.dtype(structure))
    return structure


typeof_impl.register(_Structure)(lambda value, _: value.numba_type)
