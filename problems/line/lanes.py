"""Four floats at a time, as one SIMD value inside kernels.

Numba vectorises a short loop over stations badly or not at all, so the kernels say it outright.
LLVM lowers these operations to whatever the processor has. They exist in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

WIDTH = 4
Floats = NDArray[np.float64]
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("heurena.lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def padded(count: int) -> int:
    """The count rounded up to whole lanes."""
    return -(-count // WIDTH) * WIDTH


def aligned(rows: int, columns: int, fill: float) -> Floats:
    """A table whose lanes never straddle two cache lines."""
    spare = np.full(rows * columns + 8, fill, np.float64)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + rows * columns].reshape(rows, columns)


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any, column: Any) -> Any:
    array = context.make_array(kind)(context, builder, table)
    cell = cgutils.get_item_pointer(context, builder, kind, array, [row, column])
    return builder.bitcast(cell, _VECTOR.as_pointer())


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _load(_: Any, table: Any, row: Any, column: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, table, *values), align=8)

    return _LANES(table, types.intp, types.intp), emit


def _store(_: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, table, *values[:3]), align=8)

    return types.none(table, types.intp, types.intp, _LANES), emit


def _spread(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        one = builder.insert_element(_VECTOR(ir.Undefined), values[0], _INDEX(0))
        return builder.shuffle_vector(one, one, ir.VectorType(_INDEX, WIDTH)([0] * WIDTH))

    return _LANES(types.float64), emit


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_: Any, a: Any, b: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda context, builder, signature, values: operation(builder, *values)

    return intrinsic(typed)


def _across(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = values[0]
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            turned = builder.shuffle_vector(lanes, lanes, ir.VectorType(_INDEX, WIDTH)(order))
            lanes = operation(builder, lanes, turned)
        return builder.extract_element(lanes, _INDEX(0))

    return intrinsic(lambda _, lanes: (types.float64(_LANES), emit))


load: Callable[[Floats, int, int], Lanes] = intrinsic(_load)
store: Callable[[Floats, int, int, Lanes], None] = intrinsic(_store)
spread: Callable[[float], Lanes] = intrinsic(_spread)
larger: Callable[[Lanes, Lanes], Lanes] = _lanewise(_larger)
total: Callable[[Lanes], float] = _across(ir.IRBuilder.fadd)
largest: Callable[[Lanes], float] = _across(_larger)


def _define(symbol: Callable[[Any, Any], Any], operation: Callable[[Any, Any, Any], Any]) -> None:
    lanewise = _lanewise(operation)

    def find(a: Any, b: Any) -> Any:
        return (lambda a, b: lanewise(a, b)) if a == b == _LANES else None

    overload(symbol, strict=False, jit_options={"forceinline": True})(find)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.mul, ir.IRBuilder.fmul)
