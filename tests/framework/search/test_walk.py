import os
import pickle
import subprocess
import sys
from typing import NamedTuple

import cloudpickle
import numba
import numpy as np
import pytest

import heurena
from heurena.search import SWAP, Move, kernel, loop, walk
from heurena.search.compiling import NOTICE


class Weighted(NamedTuple):
    total: np.ndarray

    @kernel
    def reset(self, sequence):
        self.total[0] = 0
        for place in range(len(sequence)):
            self.total[0] += place * sequence[place]
        return self.total[0]

    @kernel
    def value(self, sequence, move):
        return self.total[0] + (move.j - move.i) * (sequence[move.i] - sequence[move.j])

    @kernel
    def update(self, sequence, move):
        self.reset(sequence)


class Sorting(heurena.SequenceProblem):
    """Highest when the items ascend. Its evaluator knows swaps only."""

    maximize = True
    items = tuple(range(12))

    def evaluate(self, sequence):
        return float(np.arange(len(sequence)) @ sequence)

    def evaluator(self):
        return Weighted(np.zeros(1))


@loop
def wander(cursor):
    while cursor.allowed():
        i = int(cursor.random() * 11)
        move = Move(SWAP, i, i + 1, 1)
        cost = cursor.evaluate(move)
        if (cost < cursor.cost()) == (cursor.random() < 0.8):
            cursor.take(move, cost)
    return False


class Wanderer(heurena.Solver):
    incremental: bool = True

    def solve(self, run):
        run.walk(run.start, incremental=self.incremental).drive(wander)


def solver_of(body):
    return type("Scripted", (heurena.Solver,), {"solve": lambda self, run: body(run)})


def test_compiled_and_plain_loops_agree_however_the_budget_is_sliced(monkeypatch):
    results = [
        heurena.solve(Sorting(), solver=Wanderer(incremental=fast), evaluations=777) for fast in (True, False)
    ]
    monkeypatch.setattr(walk, "_SLICE_SECONDS", 1e-9)
    results.append(heurena.solve(Sorting(), solver=Wanderer(), evaluations=777))
    assert [result.implementation for result in results[:2]] == ["compiled incremental", "interpreted"]
    for result in results:
        assert result.evaluations == 777
        assert result.sequence == results[0].sequence
        np.testing.assert_array_equal(result.trace[:, [0, 2]], results[0].trace[:, [0, 2]])


def test_a_target_ends_a_compiled_loop_at_the_evaluation_that_meets_it():
    whole = heurena.solve(Sorting(), solver=Wanderer(), evaluations=777)
    evaluations, _, objective = whole.trace[len(whole.trace) // 2]
    cut = heurena.solve(Sorting(), solver=Wanderer(), evaluations=777, target=objective)
    assert (cut.stopped, cut.evaluations, cut.objective) == ("target", evaluations, objective)


@pytest.mark.parametrize("budget", [1, 2, 30, 67])
def test_a_budget_ends_inside_a_scan_and_keeps_the_best_neighbour_valued(budget):
    seen = []

    class Watched(Sorting):
        def evaluate(self, sequence):
            seen.append(super().evaluate(sequence))
            return seen[-1]

    def scanning(incremental):
        return solver_of(lambda run: run.walk(run.start, incremental=incremental).scan("swap"))

    heurena.solve(Watched(), solver=scanning(False), evaluations=budget)
    result = heurena.solve(Sorting(), solver=scanning(True), evaluations=budget)
    assert len(seen) == budget + 1  # The last is the referee's own scoring.
    assert (result.evaluations, result.objective) == (budget, max(seen[:-1]))


def test_a_loop_that_ignores_its_allowance_gains_nothing():
    @loop
    def greedy(cursor):
        for i in range(11):
            cursor.evaluate(Move(SWAP, i, i + 1, 1))
        return False

    solver = solver_of(lambda run: run.walk(run.start, incremental=False).drive(greedy))
    assert heurena.solve(Sorting(), solver=solver, evaluations=5).evaluations == 5


@pytest.mark.parametrize("move", [(0, 3, 99, 1), (0, -1, 2, 1), (0, 4, 2, 1), (9, 1, 2, 1), (4, 1, 2, 2)])
def test_a_move_out_of_bounds_never_reaches_a_kernel(move):
    with pytest.raises(heurena.RunFailed, match="is no move"):
        heurena.solve(
            Sorting(), solver=solver_of(lambda run: run.walk(run.start).take(move, 0)), evaluations=9
        )


def test_a_wrong_incremental_value_fails_the_run():
    solver = solver_of(lambda run: run.walk(run.start).scan("insertion"))
    with pytest.raises(heurena.RunFailed, match="from scratch"):
        heurena.solve(Sorting(), solver=solver, evaluations=1000)


def test_a_partial_sequence_is_never_the_best_and_needs_the_problems_consent():
    class Lowest(Sorting):
        maximize, partial = False, True

    def body(run):
        run.walk(run.start).jump([3, 1])

    result = heurena.solve(Lowest(), solver=solver_of(body), evaluations=9)
    assert (len(result.solution), result.evaluations) == (12, 2)
    with pytest.raises(heurena.RunFailed, match="demands"):
        heurena.solve(Sorting(), solver=solver_of(body), evaluations=9)
    with pytest.raises(heurena.RunFailed, match="demands"):
        heurena.solve(Lowest(), solver=solver_of(lambda run: run.walk([3, 3])), evaluations=9)


@pytest.mark.slow
def test_kernels_compile_once_with_a_notice_and_again_when_a_neighbouring_file_changes(tmp_path):
    package = tmp_path / "mine"
    package.mkdir()
    (package / "__init__.py").write_text(
        "from heurena.search import kernel\nfrom mine.inner import inner\n"
        "@kernel\ndef outer(): return inner()"
    )
    (tmp_path / "blocked").touch()
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    # A file in the place of the folder stands in for a read-only install, even for root.
    (package / "__pycache__").touch()

    def call(value, **more):
        (package / "inner.py").write_text(
            f"from heurena.search import kernel\n@kernel\ndef inner(): return {value}"
        )
        command = [sys.executable, "-c", "import mine; print(mine.outer())"]
        done = subprocess.run(command, cwd=tmp_path, env=environment | more, capture_output=True, text=True)
        return done.stdout.strip(), done.stderr.count(NOTICE)

    assert [call(1), call(1), call(2)] == [("1", 1), ("1", 0), ("2", 1)]
    assert call(3, XDG_CACHE_HOME=str(tmp_path / "blocked")) == ("3", 1)


def test_a_scripts_routine_still_compiles_once_it_has_been_sent_to_a_worker():
    script = {"__name__": "__main__"}
    exec(
        "from heurena.search import routine\n@routine\ndef seven(): return 7\ndef outer(): return seven()",
        script,
    )
    assert numba.njit(pickle.loads(cloudpickle.dumps(script["outer"])))() == 7
