import contextlib
import gc
import math
import random
import subprocess
import sys
import time

import numba
import numpy as np
import pytest

import heurena
from heurena.core.referee import perform


class Zigzag(heurena.SequenceProblem):
    items = (10, 10, 20, 30, 40, 50, 60)

    def evaluate(self, sequence):
        return float(np.abs(np.diff(sequence)).sum())


def run_of(body, problem=None, seed=1, **budget):
    solver = type("Scripted", (heurena.Solver,), {"solve": lambda self, run: body(run)})()
    return perform(problem or Zigzag(), solver, heurena.Budget(**budget), seed)


def shuffle(run):
    while True:
        run.evaluate(run.rng.permutation(run.start))


def burn(seconds):
    until = time.process_time() + seconds
    while time.process_time() < until:
        pass


def test_except_exception_cannot_overspend():
    def stubborn(run):
        while True:
            with contextlib.suppress(Exception):
                run.evaluate(run.start)

    result = run_of(stubborn, evaluations=25)
    assert (result.status, result.evaluations, result.stopped) == ("ok", 25, "evaluations")


def test_nothing_counts_after_the_end_even_if_the_signal_is_swallowed():
    def sly(run):
        for sequence in ([10, 60, 10, 50, 20, 40, 30], sorted(run.start)):
            with contextlib.suppress(BaseException):
                run.evaluate(sequence)

    assert run_of(sly, evaluations=1).objective == 200


def test_the_best_is_a_copy():
    def spoil(run):
        sequence = np.sort(run.start)
        run.evaluate(sequence)
        sequence[:] = 0
        run.best[:] = 0

    result = run_of(spoil, evaluations=5)
    assert (result.objective, result.stopped) == (50, "finished")


@pytest.mark.parametrize("maximize", [False, True])
def test_the_trace_holds_each_improvement(maximize):
    seen = []

    def watch(run):
        while True:
            seen.append(run.evaluate(run.rng.permutation(run.start)))

    result = run_of(watch, type("Either", (Zigzag,), {"maximize": maximize})(), evaluations=200)
    best = (np.maximum if maximize else np.minimum).accumulate(seen)
    steps = np.flatnonzero(np.diff(best, prepend=np.nan))
    np.testing.assert_array_equal(result.trace[:, [0, 2]], np.column_stack([steps + 1, best[steps]]))
    assert (np.diff([0, *result.trace[:, 1], result.cpu_seconds]) >= 0).all()


def test_the_first_limit_reached_ends_the_run():
    assert run_of(shuffle, evaluations=10**6, target=50).stopped == "target"
    assert run_of(shuffle, evaluations=10**9, cpu_seconds=0.02).stopped == "cpu_seconds"
    assert run_of(shuffle, cpu_seconds=1000, wall_seconds=0.02).stopped == "wall_seconds"


def test_what_is_found_after_a_time_limit_does_not_count():
    class Slow(Zigzag):
        def evaluate(self, sequence):
            objective = super().evaluate(sequence)
            burn(0.3 if objective == 50 else 0)
            return objective

    def late(run):
        run.evaluate([10, 60, 10, 50, 20, 40, 30])
        run.evaluate(np.sort(run.start))

    assert run_of(late, Slow(), cpu_seconds=0.2).objective == 200


def test_charges_stop_at_the_budget():
    result = run_of(lambda run: (run.evaluate(run.start), run.charge(3), run.charge(100)), evaluations=10)
    assert (result.evaluations, result.stopped) == (10, "evaluations")


@pytest.mark.parametrize("wait", [True, False])
def test_cpu_time_covers_child_processes_ended_or_alive(wait):
    code = "import time\nwhile time.process_time() < 0.3: pass\nprint(flush=True); input()"
    children = []

    def parent(run):
        run.evaluate(run.start)
        children.append(subprocess.Popen([sys.executable, "-c", code], stdin=-1, stdout=-1))
        children[0].stdout.readline()
        if wait:
            children[0].communicate(b"\n")

    assert run_of(parent, evaluations=5).cpu_seconds > 0.25
    if not wait:
        children[0].communicate(b"\n")


def test_cpu_time_leaves_out_imports_and_compilation(tmp_path, monkeypatch):
    (tmp_path / "heavy_import.py").write_text(
        "import time\nuntil = time.process_time() + 0.5\nwhile time.process_time() < until: pass"
    )
    monkeypatch.syspath_prepend(tmp_path)

    def prepare(run):
        import heavy_import  # noqa: F401

        run.evaluate(numba.njit(lambda sequence: np.sort(sequence))(run.start))

    began = time.process_time()
    result = run_of(prepare, evaluations=5)
    assert result.objective == 50
    assert result.cpu_seconds < (time.process_time() - began) / 4


def test_a_seed_fixes_the_start_and_all_generators_and_the_globals_are_restored():
    def draws(run):
        run.evaluate(run.start)
        run.notes["drawn"] = [run.start, run.rng.random(), random.random(), np.random.random()]

    state = random.getstate(), np.random.get_state()[1].tolist()
    first, again, other = (run_of(draws, seed=seed, evaluations=1).notes["drawn"] for seed in (5, 5, 6))
    assert first == again
    assert all(a != b for a, b in zip(first, other, strict=True))
    assert (random.getstate(), np.random.get_state()[1].tolist()) == state


def test_a_run_does_not_pay_for_collecting_older_objects():
    older, seen = [], []

    def look(run):
        run.evaluate(run.start)
        seen.append(any(each is older for each in gc.get_objects()))

    run_of(look, evaluations=1)
    assert seen == [False]
    assert any(each is older for each in gc.get_objects())


def test_state_on_the_solver_ends_with_the_run():
    class Counting(heurena.Solver):
        def solve(self, run):
            self.calls = getattr(self, "calls", 0) + 1
            run.notes["calls"] = self.calls
            run.evaluate(run.start)

    solver = Counting()
    assert [heurena.solve(Zigzag(), solver=solver).notes["calls"] for _ in range(2)] == [1, 1]


def caught(run):
    run.evaluate(run.start)
    with contextlib.suppress(BaseException):
        run.evaluate(run.start[1:])


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (lambda run: 1 / 0, "error", "ZeroDivisionError"),
        (lambda run: sys.exit(0), "error", "SystemExit"),
        (lambda run: np.empty(10**15), "memory", "allocate"),
        (lambda run: None, "invalid", "without a solution"),
        (lambda run: run.evaluate(run.start * 1.0), "invalid", "array of integers"),
        (lambda run: run.evaluate([10] * 7), "invalid", "7 of 10, not 2"),
        (caught, "invalid", "demands"),
    ],
)
def test_faults_become_a_status(body, status, words):
    result = run_of(body, evaluations=5)
    assert (result.status, result.solution, math.isnan(result.objective)) == (status, None, True)
    assert words in result.error


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"evaluate": lambda self, sequence: math.nan}, "is nan"),
        ({"evaluate": lambda self, sequence: math.inf}, "is inf"),
        ({"evaluate": lambda self, sequence: random.random()}, "from scratch"),
        ({"optimum": 500}, "beats the proven optimum"),
    ],
)
def test_objectives_that_cannot_be_trusted_fail_the_run(members, words):
    result = run_of(shuffle, type("Faulty", (Zigzag,), members)(), evaluations=9)
    assert result.status == "invalid"
    assert words in result.error
