"""Undoing what code does to the user's values: to globals, class attributes, closures and caches.

Each value is put back in place. Whatever else refers to it stays right, compiled kernels too, and nothing has
to be imported, unpickled or compiled again.
"""

import random
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import _lru_cache_wrapper, partial
from operator import is_
from types import CellType, GetSetDescriptorType, MemberDescriptorType
from typing import Any

import numpy as np

from heurena.user_code.anatomy import NO_MEMBERS, Parts, Sealer, members_of

_EMPTY = object()
# NumPy seeds a generator with 128 random bits if it is given no seed.
_UNSEEDED = 2**96


class Snapshot:
    """The present state of some values, given with their parts.

    Attributes:
        values: Those values, by id.
    """

    def __init__(self, values: Iterable[tuple[Any, Parts]]) -> None:
        self.values: dict[int, Any] = {}
        self._steps: list[Callable[[], object]] = []
        self._checks: list[tuple[Callable[[], object], object]] = []
        for value, parts in values:
            self.values[id(value)] = value
            if parts.seal:
                self._checks.append((partial(_seal, value), parts.seal))
            elif isinstance(value, _lru_cache_wrapper) and value.cache_info().currsize:
                # Such a cache can be emptied, but not taken back to what it held.
                self._checks.append((partial(_misses, value), _misses(value)))
            else:
                self._steps += _ways_back(value)
                if parts.members is not NO_MEMBERS:
                    self._steps.append(partial(_put_members, value, parts.members))

    def restore(self) -> bool:
        """Put everything back. False if something has changed that cannot be."""
        try:
            for step in self._steps:
                step()
        except Exception:
            return False
        return all(look() == before for look, before in self._checks)


def _ways_back(value: Any) -> Iterator[Callable[[], object]]:
    if isinstance(value, _lru_cache_wrapper):
        yield value.cache_clear
    elif isinstance(value, dict):
        kind = OrderedDict if isinstance(value, OrderedDict) else dict
        yield partial(_put_items, kind, value, dict(kind.items(value)))
    elif isinstance(value, list):
        yield partial(list.__setitem__, value, slice(None), list(value))
    elif isinstance(value, set):
        yield partial(_put_set, value, set(value))
    elif isinstance(value, deque | bytearray):
        yield from (value.clear, partial(value.extend, value.copy()))
    elif isinstance(value, np.ndarray) and value.flags.writeable and not isinstance(value, np.memmap):
        yield partial(np.copyto, value, np.array(value))
    elif isinstance(value, CellType):
        yield partial(_put_cell, value, _content(value))
    elif isinstance(value, np.random.RandomState):
        yield partial(value.set_state, value.get_state(legacy=False))
    elif isinstance(value, random.Random) and not isinstance(value, random.SystemRandom):
        yield partial(value.setstate, value.getstate())
    elif isinstance(value, np.random.BitGenerator):
        # One without a seed is meant to give every run other numbers.
        entropy = getattr(value.seed_seq, "entropy", None)
        if not (isinstance(entropy, int) and entropy >= _UNSEEDED):
            yield partial(setattr, value, "state", value.state)


def _put_members(holder: Any, members: Mapping[str, Any]) -> None:
    """Only what has changed is set, since Python forgets what it has learnt about a name that is."""
    now = members_of(holder)
    if now.keys() == members.keys() and all(map(is_, now.values(), members.values())):
        return
    for name in now.keys() - members.keys():
        _put_member(holder, name, _EMPTY)
    for name, member in members.items():
        if now.get(name, _EMPTY) is not member:
            _put_member(holder, name, member)


def _put_member(holder: Any, name: str, member: Any) -> None:
    """Set or remove an attribute, past any `__setattr__` or property of the holder's."""
    base: Any = type if isinstance(holder, type) else object
    if base is type or isinstance(
        getattr(type(holder), name, None), MemberDescriptorType | GetSetDescriptorType
    ):
        base.__delattr__(holder, name) if member is _EMPTY else base.__setattr__(holder, name, member)
    elif member is _EMPTY:
        del vars(holder)[name]
    else:
        vars(holder)[name] = member


def _put_items(kind: Any, mapping: Any, items: dict[Any, Any]) -> None:
    kind.clear(mapping)
    kind.update(mapping, items)


def _put_set(members: set[Any], before: set[Any]) -> None:
    """A set that is filled again may change its order, so one that is as it was is left alone."""
    if members != before:
        members.clear()
        members.update(before)


def _content(cell: CellType) -> Any:
    with suppress(ValueError):
        return cell.cell_contents
    return _EMPTY


def _put_cell(cell: CellType, content: Any) -> None:
    cell.cell_contents = content
    if content is _EMPTY:
        del cell.cell_contents


def _seal(value: Any) -> bytes | None:
    return Sealer().seal(value)


def _misses(cached: Any) -> tuple[int, int]:
    return cached.cache_info().misses, cached.cache_info().currsize
