"""Ranks and differences in which float noise is a tie."""

import numpy as np
from numpy.typing import ArrayLike

from heurena.errors import InputError
from heurena.stats.results import Floats


def sample(values: ArrayLike, dimensions: int = 1) -> Floats:
    """The values as an array, if they are fit for a test."""
    array = np.asarray(values, dtype=np.float64)
    if array.ndim != dimensions or not array.size:
        shape = "a list of numbers" if dimensions == 1 else "a table with a row for each block"
        raise InputError(f"a sample must be {shape} and not empty, but has shape {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError("a sample holds NaN or infinity. Leave those values out, or give them a number.")
    return array


def noise(values: Floats) -> Floats:
    """How far rounding may have moved each value: one part in 10¹².

    The cap keeps real differences between large numbers: 16 floating-point steps, and fewer where
    that many would tie whole numbers such as 10¹⁵ and 10¹⁵ + 1.
    """
    size = np.abs(values)
    step = np.spacing(size)
    cap = np.where(step > 1, 16 * step, np.clip(0.25, 2 * step, 16 * step))
    return np.asarray(np.minimum(1e-12 * size, np.maximum(1e-4, cap)))


def snap(values: Floats, tolerance: Floats | None = None) -> Floats:
    """The values, with each group that differs only by its tolerance made equal to its middle one."""
    order = np.argsort(values)
    ordered = values[order]
    slack = noise(ordered) if tolerance is None else tolerance[order]
    gaps = ordered[1:] - ordered[:-1]
    if tolerance is not None and not gaps.all():
        # Equal values share their widest tolerance, or the outcome would depend on their order.
        starts, counts = _runs(gaps > 0)
        slack = np.maximum.reduceat(slack, starts).repeat(counts)
    apart = gaps > np.maximum(slack[1:], slack[:-1])
    if not gaps[~apart].any():
        return values
    starts, counts = _runs(apart)
    snapped = np.empty_like(values)
    snapped[order] = ordered[starts + counts // 2].repeat(counts)
    return snapped


def _runs(
    apart: np.typing.NDArray[np.bool_],
) -> tuple[np.typing.NDArray[np.intp], np.typing.NDArray[np.intp]]:
    edges = np.concatenate(([True], apart, [True])).nonzero()[0]
    return edges[:-1], edges[1:] - edges[:-1]


def ranks(values: Floats) -> Floats:
    """Ranks from 1, the mean for equal values. SciPy's `rankdata` costs more than a whole small test."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2


def differences(x: ArrayLike, y: ArrayLike | None = None, *, scale: ArrayLike = 1.0) -> Floats:
    """(x − y) ÷ scale, in which noise is exactly 0 and sizes that differ only by noise are equal."""
    first = sample(x)
    second = np.zeros_like(first) if y is None else sample(y)
    if first.shape != second.shape:
        raise InputError(
            f"paired samples must be equally long, but have {first.size} and {second.size} values."
        )
    divisor = np.asarray(scale, dtype=np.float64)
    tolerance = noise(np.maximum(np.abs(first), np.abs(second))) / divisor
    raw = (first - second) / divisor
    sizes = np.abs(raw)
    real = sizes > tolerance
    cleaned = np.zeros_like(raw)
    if real.any():
        cleaned[real] = np.copysign(snap(sizes[real], tolerance[real]), raw[real])
    return cleaned
