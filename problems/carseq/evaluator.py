"""Windows over capacity after a move, from the few windows that reach across the move's cuts.

A window within a block keeps its count when the block is moved or reversed. The counts of all options
are packed side by side into integers, so one subtraction of prefix sums counts them all.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.search import INVERSION, SPLICE, SWAP, Integers, Move, kernel, span

Words = NDArray[np.uint64]


class Rules(NamedTuple):
    """`needs[w, c]` has a 1 in the field of each option of word w that class c needs.

    A group is the options of one word with one length of window. Adding its `bias` to a window's
    counts sets a bit of its `alarm` for each option that is over capacity.
    """

    needs: Words
    word: Integers
    window: Integers
    bias: Words
    alarm: Words


def pack_rules(needs: NDArray[np.bool_], capacities: Integers, windows: Integers, cars: int) -> Rules:
    binding = [
        option for option in np.argsort(windows).tolist() if capacities[option] < windows[option] <= cars
    ]
    bits = int(windows[binding].max(initial=1)).bit_length() + 1
    fields = 64 // bits
    packed = np.zeros((len(binding) // fields + 1, len(needs)), np.uint64)
    groups: dict[tuple[int, int], list[int]] = {}
    for number, option in enumerate(binding):
        word, shift = number // fields, number % fields * bits
        packed[word] += needs[:, option].astype(np.uint64) << np.uint64(shift)
        group = groups.setdefault((word, int(windows[option])), [0, 0])
        group[0] += (2 ** (bits - 1) - 1 - int(capacities[option])) << shift
        group[1] += 2 ** (bits - 1) << shift
    word_of, window = np.array(list(groups), np.int64).reshape(-1, 2).T.copy()
    bias, alarm = np.array(list(groups.values()), np.uint64).reshape(-1, 2).T.copy()
    return Rules(packed, word_of, window, bias, alarm)


class WindowEvaluator(NamedTuple):
    """`sums[w, p]` adds up word w over the places before p. It may overflow; a window's sum cannot."""

    rules: Rules
    sums: Words
    total: Integers

    @kernel
    def reset(self, sequence: Integers) -> float:
        _add_up(self, sequence, 0, len(sequence))
        self.total[0] = count_violations(self.rules, sequence)
        return float(self.total[0])

    @kernel
    def value(self, sequence: Integers, move: Move) -> float:
        return float(self.total[0] + _delta(self, sequence, move))

    @kernel
    def update(self, sequence: Integers, move: Move) -> None:
        self.total[0] += _delta(self, sequence, move)
        first, last = span(sequence, move)
        _add_up(self, sequence, first, last)


def window_evaluator(rules: Rules, cars: int) -> WindowEvaluator:
    return WindowEvaluator(rules, np.zeros((len(rules.needs), cars + 1), np.uint64), np.zeros(1, np.int64))


@kernel
def count_violations(rules: Rules, sequence: Integers) -> int:
    total = 0
    for group in range(len(rules.word)):
        needs, window, counts = rules.needs[rules.word[group]], rules.window[group], rules.bias[group]
        for place in range(len(sequence)):
            counts += needs[sequence[place]]
            if place + 1 >= window:
                total += _ones(counts & rules.alarm[group])
                counts -= needs[sequence[place + 1 - window]]
    return total


@kernel
def _add_up(tables: WindowEvaluator, sequence: Integers, start: int, stop: int) -> None:
    for word in range(len(tables.sums)):
        needs, sums, cars = tables.rules.needs[word], tables.sums[word, start:], sequence[start:stop]
        running = sums[0]
        for step in range(len(cars)):
            running += needs[np.uint64(cars[step])]
            sums[step + 1] = running


class Group(NamedTuple):
    """One group's rules and sums, and how many windows it has."""

    sums: Words
    window: int
    windows: int
    bias: np.uint64
    alarm: np.uint64


@kernel
def _delta(tables: WindowEvaluator, sequence: Integers, move: Move) -> int:
    """Reads only the sums, so it gives the same before and just after the move is made."""
    rules, delta = tables.rules, 0
    first, last = span(sequence, move)
    for at in range(len(rules.word)):
        window = rules.window[at]
        group = Group(
            tables.sums[rules.word[at]], window, len(sequence) - window + 1, rules.bias[at], rules.alarm[at]
        )
        if move.kind == SWAP:
            delta += _swapped(group, first, last)
        elif move.kind == INVERSION:
            delta += _inverted(group, first, last + 1)
        else:
            middle = move.j + 1 if move.kind == SPLICE else move.i + 1 if move.j > move.i else move.i
            delta += _rotated(group, first, middle, last + 1)
    return delta


@kernel
def _swapped(group: Group, i: int, j: int) -> int:
    change = _between(group, j, j + 1) - _between(group, i, i + 1)
    delta = 0
    for start in range(max(0, i - group.window + 1), min(i, j - group.window) + 1):
        counts = _between(group, start, start + group.window)
        delta += _over(group, counts + change) - _over(group, counts)
    for start in range(max(i, j - group.window) + 1, min(j + 1, group.windows)):
        counts = _between(group, start, start + group.window)
        delta += _over(group, counts - change) - _over(group, counts)
    return delta


@kernel
def _inverted(group: Group, first: int, stop: int) -> int:
    """A window that holds the whole block keeps its count too."""
    window, delta = group.window, 0
    for start in range(max(0, first - window + 1), min(first, stop - window)):
        inside = start + window - first
        kept = _between(group, start, first)
        delta += _over(group, kept + _between(group, stop - inside, stop))
        delta -= _over(group, _between(group, start, start + window))
    for start in range(max(first, stop - window) + 1, min(stop, group.windows)):
        kept = _between(group, stop, start + window)
        delta += _over(group, kept + _between(group, first, first + stop - start))
        delta -= _over(group, _between(group, start, start + window))
    return delta


@kernel
def _rotated(group: Group, first: int, middle: int, stop: int) -> int:
    """The blocks from `first` and from `middle` change places."""
    window, delta, done = group.window, 0, 0
    for cut in (first, middle, stop):
        for start in range(max(done, cut - window + 1), min(cut, group.windows)):
            delta -= _over(group, _between(group, start, start + window))
        done = cut
    done = 0
    for cut in (first, first + stop - middle, stop):
        for start in range(max(done, cut - window + 1), min(cut, group.windows)):
            low = _rotated_sum(group, first, middle, stop, start)
            delta += _over(group, _rotated_sum(group, first, middle, stop, start + window) - low)
        done = cut
    return delta


@kernel
def _rotated_sum(group: Group, first: int, middle: int, stop: int, place: int) -> np.uint64:
    sums = group.sums
    if place <= first or place >= stop:
        return sums[np.uint64(place)]  # type: ignore[no-any-return]
    if place - first <= stop - middle:
        return sums[np.uint64(first)] + _between(group, middle, middle + place - first)  # type: ignore[no-any-return]
    return sums[np.uint64(place - stop + middle)] + _between(group, middle, stop)  # type: ignore[no-any-return]


@kernel
def _between(group: Group, start: int, stop: int) -> np.uint64:
    return group.sums[np.uint64(stop)] - group.sums[np.uint64(start)]  # type: ignore[no-any-return]


@kernel
def _over(group: Group, counts: np.uint64) -> int:
    return _ones((counts + group.bias) & group.alarm)


@kernel
def _ones(bits: np.uint64) -> int:
    """LLVM turns this loop into one instruction."""
    count = 0
    while bits:
        bits &= bits - np.uint64(1)
        count += 1
    return count
