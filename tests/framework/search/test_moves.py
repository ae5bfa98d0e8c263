import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurena.search import (
    INSERTION,
    INVERSION,
    KINDS,
    SHIFT,
    SHIFT_REVERSED,
    SPLICE,
    SWAP,
    Move,
    apply,
    item_after,
)
from heurena.search.neighbourhood import list_row

sequences = st.lists(st.integers(0, 3), min_size=1, max_size=9)


def plain(items, move):
    kind, i, j, length = move
    if kind == SWAP:
        return [*items[:i], items[j], *items[i + 1 : j], items[i], *items[j + 1 :]]
    if kind == INVERSION:
        return items[:i] + items[i : j + 1][::-1] + items[j + 1 :]
    if kind == SPLICE:
        return items[:i] + items[j + 1 :] + items[i : j + 1]
    block, rest = items[i : i + length], items[:i] + items[i + length :]
    return rest[:j] + (block[::-1] if kind == SHIFT_REVERSED else block) + rest[j:]


def every_move(kind, size):
    if kind in (SHIFT, SHIFT_REVERSED):
        places = (
            (i, j, n) for n in range(1, size) for i, j in itertools.permutations(range(size - n + 1), 2)
        )
        return [Move(kind, *place) for place in places]
    pairs = (
        itertools.permutations(range(size), 2)
        if kind == INSERTION
        else itertools.combinations(range(size), 2)
    )
    return [Move(kind, i, j) for i, j in [*pairs, *((i, i) for i in range(size) if kind == SPLICE)]]


def listed(items, kind):
    table = np.empty((len(items) + 1, 4), np.int64)
    rows = (table[: list_row(np.array(items), kind, i, table)].tolist() for i in range(len(items)))
    return [tuple(plain(items, move)) for row in rows for move in row]


@pytest.mark.parametrize(
    ("kind", "i", "j", "expected"),
    [
        (SWAP, 4, 8, "AABCBCCBC"),
        (INSERTION, 4, 8, "AABBCCCBC"),
        (INVERSION, 4, 7, "AABCCBBCC"),
        (SPLICE, 4, 7, "AABCCBBCC"),
    ],
)
def test_the_papers_examples(kind, i, j, expected):
    sequence = np.array([ord(letter) for letter in "AABBBCCCC"])
    apply(sequence, Move(kind, i - 1, j - 1))
    assert "".join(map(chr, sequence)) == expected


@pytest.mark.parametrize("kind", [*KINDS.values(), SHIFT, SHIFT_REVERSED])
def test_apply_and_item_after_agree_with_list_slicing(kind):
    items = list(range(7))
    for move in every_move(kind, 7):
        sequence = np.array(items)
        foreseen = [item_after(sequence, move, place) for place in range(7)]
        apply(sequence, move)
        assert sequence.tolist() == foreseen == plain(items, move)


@pytest.mark.parametrize("kind", KINDS.values())
@given(items=sequences)
def test_rows_reach_every_neighbour_and_never_the_sequence_itself(kind, items):
    neighbours = {tuple(plain(items, move)) for move in every_move(kind, len(items))}
    assert set(listed(items, kind)) == neighbours - {tuple(items)}


@pytest.mark.parametrize("kind", KINDS.values())
@pytest.mark.parametrize("items", [[0, 0, 1, 1, 1, 2, 2, 2, 2], [0, 1, 2, 3, 4, 5]])
def test_no_neighbour_is_listed_twice(kind, items):
    neighbours = listed(items, kind)
    assert len(neighbours) == len(set(neighbours))
