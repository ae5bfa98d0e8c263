"""A length that no sequence can beat."""

import numpy as np

from heurena.problems.line.bounds.floors import group_floors
from heurena.problems.line.bounds.prefixes import prefixes_of
from heurena.problems.line.bounds.timing import Timing

# The effort is counted in numbers computed, not in seconds, so that a line's bound is always the same.
_EFFORT = 4_000_000
_ROUNDS = 40


def lower_bound(timing: Timing, known: float = np.inf) -> float:
    """The least bound among beginnings that cover all sequences, of which the lowest are extended first.

    `known` is the length of some sequence; beginnings that cannot beat it are dropped.
    """
    prefixes = prefixes_of(timing, 2 * _EFFORT)
    width = _EFFORT // (_ROUNDS * (len(prefixes.empty) + len(timing.demands)) * len(timing.demands))
    states, left = [prefixes.empty[None]], [timing.demands[None]]
    bounds = np.array([group_floors(timing).sum() / timing.per_length])
    # Where each open beginning is kept: the round that made it, and its row there.
    places = np.zeros((1, 2), np.int64)
    for _ in range(_ROUNDS if width else 0):
        lowest = np.argsort(bounds, kind="stable")[:width]
        counts = _gathered(left, places[lowest])
        if not len(lowest) or not counts[0].any():
            break
        parents, items = np.nonzero(counts)
        grown, values = prefixes.extend(_gathered(states, places[lowest])[parents], items)
        rest = counts[parents]
        rest[np.arange(len(items)), items] -= 1
        rows, done = np.flatnonzero(values < known), lowest[counts.any(axis=1)]
        fresh = np.column_stack([np.full(len(rows), len(states)), rows])
        # The newest come first, so that among equal bounds the search goes deep.
        places = np.vstack([fresh, np.delete(places, done, axis=0)])
        bounds = np.append(values[rows], np.delete(bounds, done))
        states.append(grown)
        left.append(rest)
    return float(bounds.min()) if len(bounds) else known


def _gathered(rounds: list[np.ndarray], places: np.ndarray) -> np.ndarray:
    rows = np.empty((len(places), rounds[0].shape[1]), rounds[0].dtype)
    for number, table in enumerate(rounds):
        here = places[:, 0] == number
        rows[here] = table[places[here, 1]]
    return rows
