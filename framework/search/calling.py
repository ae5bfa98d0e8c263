"""Letting a compiled loop call an objective that is written in Python.

Most problems of users have no evaluator. Run as Python, a solver's loop would then take several times as long
as a cheap objective does. The built-in loops are therefore compiled around `Calling`, once for all such
problems, and leave compiled code only for the objective itself.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from heurena.search.compiling import kernel
from heurena.search.moves import Integers, Move, apply


class Calling(NamedTuple):
    """An evaluator that writes each sequence into `shown`, and calls the Python function at `address`."""

    shown: Integers
    address: int

    @kernel
    def reset(self, sequence: Integers) -> float:
        for place in range(len(sequence)):
            self.shown[place] = sequence[place]
        return _call(self.address, len(sequence))  # type: ignore[no-any-return]

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        neighbour = self.shown[: len(sequence)]
        for place in range(len(sequence)):
            neighbour[place] = sequence[place]
        apply(neighbour, move)
        return _call(self.address, len(sequence))  # type: ignore[no-any-return]

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        pass


def calling(
    evaluate: Callable[[Integers], Any], as_number: Callable[[Any], float], size: int
) -> tuple[Calling, object]:
    """The evaluator for an objective, and the function behind it, which the caller must keep alive."""
    shown = np.empty(size, np.int64)

    def objective(length: int) -> float:
        # The objective gets an array of its own, which it may keep or change.
        value = evaluate(shown.copy() if length == size else shown[:length].copy())
        return value if isinstance(value, float) else as_number(value)

    return Calling(shown, id(objective)), objective


@intrinsic  # type: ignore[untyped-decorator]
def _call(typing: Any, address: Any, length: Any) -> Any:
    """`function(length)`, which returns a float. What it raises ends the loop and reaches the loop's caller.

    Loops keep the interpreter's lock, so they may call Python as they are.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        argument = python.long_from_ssize_t(arguments[1])
        result = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), [argument])
        python.decref(argument)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            context.call_conv.return_exc(builder)
        value = python.float_as_double(result)
        python.decref(result)
        return value

    return types.float64(types.intp, types.intp), generate
