"""Eight numbers at a time, as one SIMD value inside kernels.

Numba vectorises a short loop over stations badly or not at all, so the kernels say it outright.
LLVM lowers these operations to whatever the processor has. They exist in compiled code only, for
tables of 32-bit integers and of 64-bit floats.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike, NDArray

WIDTH = 8
Table = NDArray[Any]
Lanes = Any
Operation = Callable[[Any, Any, Any], Any]

_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"heurena.lanes({dtype})")


@register_model(_LanesType)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: _LanesType) -> Any:
    return models.PrimitiveModel(manager, kind, ir.VectorType(manager[kind.dtype].get_value_type(), WIDTH))


def padded(count: int) -> int:
    """The count rounded up to whole lanes."""
    return -(-count // WIDTH) * WIDTH


def number_type(tables: list[Table], largest_sum: float) -> tuple[Any, Any]:
    """The narrowest type for sums of these tables' entries, and what stands in it for minus infinity.

    In 32-bit integers that must stay below every real value whatever sum is added to it, and must not
    overflow when it is added to itself.
    """
    if largest_sum < 2**27 and all(np.array_equal(table, np.rint(table)) for table in tables):
        return np.int32, np.int32(-(2**29))
    return np.float64, np.float64(-np.inf)


def aligned(rows: int, columns: int, fill: float, dtype: DTypeLike) -> Table:
    """A table whose lanes never straddle two cache lines."""
    spare = np.full(rows * columns + 16, fill, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + rows * columns].reshape(rows, columns)


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any, column: Any) -> Any:
    array = context.make_array(kind)(context, builder, table)
    cell = cgutils.get_item_pointer(context, builder, kind, array, [row, column])
    return builder.bitcast(cell, context.get_value_type(_LanesType(kind.dtype)).as_pointer())


def _load(_: Any, table: Any, row: Any, column: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, table, *values), align=4)

    return _LanesType(table.dtype)(table, types.intp, types.intp), emit


def _store(_: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, table, *values[:3]), align=4)

    return types.none(table, types.intp, types.intp, _LanesType(table.dtype)), emit


def _spread(_: Any, table: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        blank = context.get_value_type(signature.return_type)(ir.Undefined)
        one = builder.insert_element(blank, context.cast(builder, values[1], number, table.dtype), _INDEX(0))
        return builder.shuffle_vector(one, one, ir.VectorType(_INDEX, WIDTH)([0] * WIDTH))

    return _LanesType(table.dtype)(table, number), emit


def _whole(lanes: Any) -> bool:
    return isinstance(lanes.type.element, ir.IntType)


def _add(builder: Any, a: Any, b: Any) -> Any:
    return (builder.add if _whole(a) else builder.fadd)(a, b)


def _multiply(builder: Any, a: Any, b: Any) -> Any:
    return (builder.mul if _whole(a) else builder.fmul)(a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select((builder.icmp_signed if _whole(a) else builder.fcmp_ordered)(">", a, b), a, b)


def _lanewise(operation: Operation) -> Any:
    def typed(_: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, signature, values: operation(builder, *values)

    return intrinsic(typed)


def _across(operation: Operation) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = values[0]
        for distance in (4, 2, 1):
            order = ir.VectorType(_INDEX, WIDTH)([lane ^ distance for lane in range(WIDTH)])
            lanes = operation(builder, lanes, builder.shuffle_vector(lanes, lanes, order))
        return builder.extract_element(lanes, _INDEX(0))

    return intrinsic(lambda _, lanes: (lanes.dtype(lanes), emit))


def _define(symbol: Callable[[Any, Any], Any], operation: Operation) -> None:
    lanewise = _lanewise(operation)

    def find(a: Any, b: Any) -> Any:
        return (lambda a, b: lanewise(a, b)) if isinstance(a, _LanesType) and a == b else None

    overload(symbol, strict=False, jit_options={"forceinline": True})(find)


load: Callable[[Table, int, int], Lanes] = intrinsic(_load)
"""The lanes of a table's row that start at a column."""
store: Callable[[Table, int, int, Lanes], None] = intrinsic(_store)
spread: Callable[[Table, float], Lanes] = intrinsic(_spread)
"""A number in every lane, in the table's type."""
larger: Callable[[Lanes, Lanes], Lanes] = _lanewise(_larger)
total: Callable[[Lanes], float] = _across(_add)
largest: Callable[[Lanes], float] = _across(_larger)
_define(operator.add, _add)
_define(operator.mul, _multiply)
