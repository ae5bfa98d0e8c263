"""256 bits of integers at a time, as one SIMD value inside kernels.

Numba cannot vectorise a running maximum, so the kernels say it outright. The narrower a table's
integers, the more lanes there are. LLVM lowers these operations to whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

BYTES = 32
Table = NDArray[Any]
Lanes = Any

_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, bits: int) -> None:
        super().__init__(f"heurena.lanes{bits}")
        self.bits = bits


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), 8 * BYTES // bits)


register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _vector(kind.bits)))


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any, block: Any) -> Any:
    array = context.make_array(kind)(context, builder, table)
    start = cgutils.get_item_pointer(context, builder, kind, array, [row, row.type(0)])
    return builder.gep(builder.bitcast(start, _vector(kind.dtype.bitwidth).as_pointer()), [block])


def _load(_: Any, table: Any, row: Any, block: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, table, *values), align=1)

    return _LanesType(table.dtype.bitwidth)(table, types.intp, types.intp), emit


def _store(_: Any, table: Any, row: Any, block: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, table, *values[:3]), align=1)

    return types.none(table, types.intp, types.intp, lanes), emit


def _zeros(_: Any, table: Any) -> Any:
    return _LanesType(table.dtype.bitwidth)(table), lambda *_: _vector(table.dtype.bitwidth)(None)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed(">", a, b), a, b)


def _shuffled(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(_INDEX, len(order))(order))


def _doubling(builder: Any, lanes: Any, partner: Callable[[int, int], int]) -> Any:
    """Give each lane the larger of itself and a partner, within groups of 2, 4, 8 and so on."""
    count = lanes.type.count
    for half in (2**power for power in range(count.bit_length() - 1)):
        order = [partner(lane, half) for lane in range(count)]
        lanes = _larger(builder, lanes, _shuffled(builder, lanes, order))
    return lanes


def _running(partner: Callable[[int, int], int]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _doubling(builder, values[0], partner)

    return intrinsic(lambda _, lanes: (lanes(lanes), emit))


def _spread(lane: int) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count = values[0].type.count
        return _shuffled(builder, values[0], [lane % count] * count)

    return intrinsic(lambda _, lanes: (lanes(lanes), emit))


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return operation(builder, *values)

    return intrinsic(lambda _, a, b: (a(a, a), emit))


def _largest(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(_doubling(builder, values[0], int.__xor__), _INDEX(0))

    return types.Integer.from_bitwidth(lanes.bits)(lanes), emit


load: Callable[[Table, int, int], Lanes] = intrinsic(_load)
store: Callable[[Table, int, int, Lanes], None] = intrinsic(_store)
zeros: Callable[[Table], Lanes] = intrinsic(_zeros)
plus: Callable[[Lanes, Lanes], Lanes] = _lanewise(ir.IRBuilder.add)
minus: Callable[[Lanes, Lanes], Lanes] = _lanewise(ir.IRBuilder.sub)
larger: Callable[[Lanes, Lanes], Lanes] = _lanewise(_larger)
largest: Callable[[Lanes], int] = intrinsic(_largest)
spread_first: Callable[[Lanes], Lanes] = _spread(0)
spread_last: Callable[[Lanes], Lanes] = _spread(-1)
largest_so_far: Callable[[Lanes], Lanes] = _running(lambda at, half: at - at % half - 1 if at & half else at)
largest_to_come: Callable[[Lanes], Lanes] = _running(
    lambda at, half: at if at & half else at - at % half + half
)
