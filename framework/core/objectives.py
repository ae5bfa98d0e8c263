"""What a problem's `evaluate` and `random_solution` return, and the messages for what they should not."""

from collections.abc import Sized
from typing import Any

import numpy as np

from heurena.errors import InvalidSolution


def as_objective(value: Any) -> float:
    """One number, which may come as DEAP's `(value,)` or as an array of one element."""
    inner = value
    if isinstance(inner, list | tuple) and len(inner) == 1:
        inner = inner[0]
    if isinstance(inner, np.ndarray) and inner.size == 1:
        inner = inner.item()
    try:
        return float(inner)
    except (TypeError, ValueError):
        several = (
            " Combine several objectives into one; to value several solutions, call `run.evaluate_many`."
        )
        raise InvalidSolution(
            f"The problem's `evaluate` returned {value!r:.60}. It must return one number."
            + several * isinstance(value, Sized)
        ) from None


def invalid_start(fault: InvalidSolution) -> str:
    return (
        f"`validate` refuses a solution from the problem's own `random_solution`: {str(fault).rstrip('.')}. "
        "Every run starts from one, so draw or repair until it is valid. Or let `validate` accept infeasible "
        "solutions, and give them a penalty in `evaluate`."
    )
