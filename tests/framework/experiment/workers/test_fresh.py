"""No run finds anything that another has left in its worker."""

import textwrap

import pytest

import heurena

pytestmark = pytest.mark.real_processes

# Each objective counts its calls in another place. The last call of a run is the referee's scoring.
STATE = """
import functools, itertools, heurena

CALLS, TICKS = [], itertools.count(1)
remembered = functools.cache(lambda number: number)

def counting(calls=0):
    def count():
        nonlocal calls
        calls += 1
        return calls
    return count

closed = counting()

class Counted(heurena.SequenceProblem):
    items, calls = [0, 1], 0

    def __init__(self, label):
        self.name, self.closed = label, counting()
        self.kind = label

    def evaluate(self, order):
        return 1.0

    def count(self):
        CALLS.append(1)
        type(self).calls += 1
        Counted.added = getattr(Counted, "added", 0) + 1
        remembered(0)
        return [len(CALLS), self.calls, self.added, closed(), self.closed(), remembered.cache_info().hits + 1]

class Counter(heurena.Solver):
    ticking: bool = False

    def solve(self, run):
        import late
        late.CALLS.append(1)
        run.notes["counts"] = [*run.problem.count(), len(late.CALLS), next(TICKS) if self.ticking else 1]
        run.evaluate(run.start)
"""


@pytest.mark.parametrize("home", ["script", "module", "package"])
def test_every_run_is_the_first_for_the_users_code(home, folder, run, monkeypatch, request):
    monkeypatch.syspath_prepend(folder)
    (folder / "late.py").write_text("CALLS = []")
    names = {"__name__": "__main__"}
    if home == "module":
        (folder / "stateful.py").write_text(STATE)
    elif home == "package":
        site = folder / "site-packages"
        site.mkdir()
        (site / "installed.py").write_text(STATE)
        monkeypatch.syspath_prepend(site)
        monkeypatch.setenv("PYTHONPATH", str(site))
        heurena.hashing.sources.library_folders.cache_clear()
        request.addfinalizer(heurena.hashing.sources.library_folders.cache_clear)
    exec(
        {"script": STATE, "module": "from stateful import *", "package": "from installed import *"}[home],
        names,
    )
    study = heurena.Study(
        repetitions=3,
        budget={"evaluations": 1},
        instances=[names["Counted"](label) for label in "ab"],
        solvers=[{"solver": names["Counter"], "ticking": [False, True]}],
    )
    assert run(study).runs["notes"].tolist() == [{"counts": [1] * 8}] * 12


def test_solve_keeps_its_state():
    calls = []
    problem = heurena.function(lambda x: calls.append(1) or 0.0, [0], [1])
    for _ in range(2):
        heurena.solve(problem, solver="random", evaluations=4)
    assert len(calls) == 10


def test_a_plugin_is_imported_and_compiled_once_though_its_state_changes(folder, run):
    source = """
        import heurena, numpy as np
        from heurena.search import kernel
        open("imports.log", "a").write("x")
        SEEN = set()

        @kernel
        def first(order):
            return order[0]

        @heurena.register("keeper")
        class Keeper(heurena.Solver):
            def solve(self, run):
                run.notes["before"] = len(SEEN), len(first.overloads)
                SEEN.add(first(run.start))
                run.evaluate(run.start)
    """
    (folder / "keeper.py").write_text(textwrap.dedent(source))
    keys = {"repetitions": 3, "budget": {"evaluations": 1}, "plugins": ["weights.py", "keeper.py"]}
    study = heurena.Study(instances=[{"problem": "weights", "file": "a.txt"}], solvers=["keeper"], **keys)
    assert [notes["before"] for notes in run(study).runs["notes"]] == [[0, 0], [0, 1], [0, 1]]
    assert (folder / "imports.log").read_text() == "xx"


def test_a_worker_does_not_try_out_the_members_of_a_class_again(folder, run):
    source = """
        import heurena
        class Logged(heurena.SequenceProblem):
            items, objectives = [0, 1], ["time", "cost"]
            def evaluate(self, order):
                open("calls.log", "a").write("x")
                return 1.0
    """
    exec(textwrap.dedent(source), script := {"__name__": "__main__"})
    study = heurena.Study(
        repetitions=3, budget={"evaluations": 1}, instances=[script["Logged"]()], solvers=["random"]
    )
    assert run(study).runs["objective"].tolist() == [1] * 3
    assert len((folder / "calls.log").read_text()) == 1 + 3 * 2
