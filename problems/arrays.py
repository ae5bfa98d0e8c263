"""Checking users' arrays, and holding their numbers as integers so that every sum is exact."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heurena.errors import InputError, InputWarning

MAX_OBJECTIVE = 10**15
"""Up to here a float holds every integer, with room for the sums on the way."""
MAX_DECIMALS = 9


class Exact(NamedTuple):
    """The numbers `units / scale`, where the scale is a power of ten."""

    units: NDArray[np.int64]
    scale: int

    @property
    def values(self) -> NDArray[Any]:
        return self.units if self.scale == 1 else frozen(self.units / self.scale)

    @property
    def largest(self) -> int:
        return int(np.abs(self.units).max())


def as_array(values: ArrayLike, what: str, ndim: int) -> NDArray[np.float64]:
    """A copy of a list (`ndim` 1) or a table (2) of numbers."""
    shape = "a list of numbers" if ndim == 1 else "a table of numbers with rows of one length"
    try:
        given = np.asarray(values)
        array = np.array(given, np.float64, order="C") if given.dtype.kind in "biufO" else None
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or array.ndim != ndim or not array.size:
        raise InputError(f"{what} must be {shape}, not {values!r:.60}.")
    return array


def as_square(values: ArrayLike, what: str, limit: int) -> NDArray[np.float64]:
    array = as_array(values, what, 2)
    rows, columns = array.shape
    if rows != columns:
        raise InputError(f"{what} must be a square matrix, not {rows} × {columns}.")
    check_limit(rows, f"rows of {what}", limit)
    return array


def as_counts(values: ArrayLike, what: str, *, least: int) -> NDArray[np.int64]:
    array = as_array(values, what, 1)
    fit = (array >= least) & (array <= 10**9) & (array == np.floor(array))
    require(fit, array, what, f"Use a whole number from {least} to 1,000,000,000.")
    return frozen(array.astype(np.int64))


def as_exact(array: NDArray[np.float64], what: str, limit: int) -> Exact:
    """The numbers in the fewest decimals that hold them, with no more than `limit` units in any.

    Numbers with more decimals than fit, such as computed distances, are rounded.
    """
    require(np.isfinite(array), array, what, "Use a finite number.")
    advice = f"At this size, objectives stay exact only for numbers up to {limit:,}. Use a larger unit."
    require(np.abs(array) <= limit, array, what, advice)
    largest, scale = float(np.abs(array).max()), 1
    while not np.array_equal(np.rint(array * scale) / scale, array):
        if scale == 10**MAX_DECIMALS or 10 * scale * largest > limit:
            _check_rounding(array, what, scale)
            break
        scale *= 10
    units = np.rint(array * scale).astype(np.int64)
    # Float noise, as in 0.1 + 0.2, has been rounded away and must leave no trace in the fingerprint.
    while scale > 1 and not (units % 10).any():
        units, scale = units // 10, scale // 10
    return Exact(frozen(units), scale)


def _check_rounding(array: NDArray[np.float64], what: str, scale: int) -> None:
    typical = scale * float(np.median(np.abs(array[array != 0])))
    rounded = f"{what} are rounded to {len(str(scale)) - 1} decimals, so that every sum is exact"
    if scale * np.abs(array).max() < 1000:
        raise InputError(f"{rounded}, which would leave too few digits. Scale them to whole numbers.")
    if typical < 10**5:
        warnings.warn(f"{rounded}. To choose the rounding, give whole numbers.", InputWarning, stacklevel=4)


def require(fit: NDArray[np.bool_], array: NDArray[Any], what: str, advice: str) -> None:
    """Refuse the first number that is not fit."""
    if not fit.all():
        at = np.unravel_index(np.argmin(fit), fit.shape)
        place = f"entry {at[0] + 1}" if fit.ndim == 1 else f"row {at[0] + 1}, column {at[1] + 1}"
        raise InputError(f"{what}: {place} is {array[at]:.16g}. {advice}")


def check_limit(count: int, what: str, limit: int) -> None:
    if count > limit:
        raise InputError(f"there are {count:,} {what}; the limit is {limit:,}.")


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """An instance's data must not change behind its fingerprint and its tables."""
    array.flags.writeable = False
    return array
