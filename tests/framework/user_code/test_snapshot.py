"""Whatever a script's function does to its surroundings, its next call must find them as the first did."""

import logging
import os
import sys

import pytest

import heurena
from heurena.user_code.anatomy import Anatomy
from heurena.user_code.reach import everything
from heurena.user_code.snapshot import Snapshot

HEAD = "import collections, dataclasses, functools, itertools, random, threading, types\n"
HEAD += "import numpy as np, pandas as pd\n"
# Each defines `step`, which gives another value at each call unless it is undone.
UNDONE = {
    "a number": "n = 0\ndef step():\n global n\n n += 1\n return n",
    "a new global": "def step():\n globals()['n'] = globals().get('n', 0) + 1\n return n",
    "nested containers": "d = {'a': ([{1}],)}\n"
    "def step():\n d['a'][0][0].add(len(d['a'][0][0]) + 1)\n return str(d)",
    "a list": "a = [0]\ndef step():\n a.append(1)\n return len(a)",
    "an array": "a = np.zeros(3)\nview = a[1:]\ndef step():\n view[0] += 1\n return a.sum()",
    "a counter": "c = collections.Counter('aab')\ndef step():\n c['a'] += 1\n return c['a']",
    "an order": "d = collections.OrderedDict(a=1, b=2)\n"
    "def step():\n d.move_to_end(min(d, key=list(d).index))\n return list(d)",
    "a deque": "q = collections.deque([1], 3)\ndef step():\n q.append(q[-1] + 1)\n return list(q)",
    "a closure": "def make(n=0):\n "
    "def step():\n  nonlocal n\n  n += 1\n  return n\n return step\nstep = make()",
    "a default": "def step(seen=[]):\n seen.append(1)\n return len(seen)",
    "a function's attribute": "def step():\n step.n = getattr(step, 'n', 0) + 1\n return step.n",
    "a class attribute": "class A: n = 0\nclass B(A): pass\ndef step():\n B.n += 1\n A.n += 1\n return B.n",
    "slots": "@dataclasses.dataclass(slots=True)\nclass A: n: int = 0\na = A()\n"
    "def step():\n a.n += 1\n return a.n",
    "an object with a lock": "class A:\n def __init__(self): self.lock, self.n = threading.Lock(), 0\n"
    "a = A()\n"
    "def step():\n with a.lock: a.n += 1\n return a.n",
    "a cached property": "class A:\n @functools.cached_property\n def x(self): return 1\na = A()\n"
    "def step():\n return len(vars(a)), a.x",
    "a cache": "@functools.cache\ndef f(x): return x\ndef step():\n f(1)\n return f.cache_info().hits",
    "a method's cache": "class A:\n @functools.lru_cache(8)\n def f(self): pass\na = A()\n"
    "def step():\n a.f()\n return A.f.cache_info().hits",
    "what a filled cache holds": "@functools.cache\ndef table(): return {}\ntable()['first'] = 1\n"
    "def step():\n table()[len(table())] = 1\n return list(table())",
    "a partial": "step = functools.partial(lambda seen: seen.append(1) or len(seen), [])",
    "a namespace": "s = types.SimpleNamespace(n=0)\ndef step():\n s.n += 1\n return s.n",
    "a library's plain object": "d = collections.UserDict()\ndef step():\n d[len(d)] = 1\n return len(d)",
    "a generator of random": "step = random.Random(1).random",
    "a generator of NumPy": "rng = np.random.default_rng(1)\ndef step(): return rng.random()",
    "an old generator of NumPy": "rng = np.random.RandomState(1)\ndef step(): return rng.normal()",
}
NOTICED = {
    "a count": "step = itertools.count().__next__",
    "a frame": "frame = pd.DataFrame({'n': [0]})\ndef step():\n frame['n'] += 1",
    "a cache that was filled": "@functools.lru_cache(8)\ndef f(x): return x\nf(0)\ndef step(): f(1)",
}


def snapshot_of(source):
    script = {"__name__": "__main__"}
    exec(HEAD + source, script)
    return script["step"], Snapshot(everything([script["step"]], Anatomy()))


@pytest.mark.parametrize("source", UNDONE.values(), ids=UNDONE)
def test_a_change_is_undone(source):
    step, snapshot = snapshot_of(source)
    first = step()
    for _ in range(2):
        assert step() != first
        assert snapshot.restore()
        assert step() == first


@pytest.mark.parametrize("source", NOTICED.values(), ids=NOTICED)
def test_a_change_that_cannot_be_undone_is_noticed(source):
    step, snapshot = snapshot_of(source)
    assert snapshot.restore()
    step()
    assert not snapshot.restore()


def test_a_generator_without_a_seed_goes_on():
    step, snapshot = snapshot_of("step = np.random.default_rng().random")
    first = step()
    snapshot.restore()
    assert step() != first


def test_the_state_of_libraries_is_left_alone(monkeypatch):
    source = "import logging\nfrom sys import meta_path\nfrom os import environ\n"
    source += "log = logging.getLogger('mine')\nstep = lambda: 0"
    _, snapshot = snapshot_of(source)
    sys.meta_path.append(finder := heurena.moved.Finder())
    monkeypatch.setenv("ADDED", "1")
    monkeypatch.setattr(logging.getLogger("mine"), "level", 7)
    assert snapshot.restore()
    assert (sys.meta_path.pop(), os.environ["ADDED"], logging.getLogger("mine").level) == (finder, "1", 7)
