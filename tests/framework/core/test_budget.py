"""No way of calling the run or its problem gains a solver an evaluation, or hangs it."""

import copy
import dataclasses
import multiprocessing
import multiprocessing.pool
import pickle
import queue
import sys
import threading
import time
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import heurena
from heurena.core.control import ending
from heurena.core.referee import perform

forks = pytest.mark.skipif(sys.platform != "linux", reason="it forks and needs signals")
FORK = multiprocessing.get_context("fork" if sys.platform == "linux" else None)


class Bowl(heurena.Problem):
    """Keeps every value that it gives, and lets other threads run meanwhile."""

    def __init__(self, pause=0.0):
        self.pause, self._given = pause, []

    def random_solution(self, rng):
        return rng.uniform(-5, 5, 3)

    def evaluate(self, x):
        time.sleep(self.pause)
        self._given.append(value := float(np.dot(x, x)))
        return value


@pytest.fixture(autouse=True)
def _short_grace(monkeypatch):
    monkeypatch.setattr(ending, "_GRACE_SECONDS", 0.1)


def run_of(body, problem=None, evaluations=50):
    solver = type("Scripted", (heurena.Solver,), {"solve": lambda self, run: body(run)})()
    return perform(problem or Bowl(), solver, heurena.Budget(evaluations=evaluations), 1)


def points(run, count=16):
    return list(run.rng.uniform(-5, 5, (count, 3)))


def assert_exact(result, budget=50):
    valued = result.problem._given[:-1]  # The last is the referee's own scoring.
    assert (result.status, result.evaluations, len(valued)) == ("ok", budget, budget), result.error
    assert result.objective == min(valued)
    assert (np.diff(result.trace[:, 0]) >= 0).all()


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, multiprocessing.pool.ThreadPool])
def test_a_pool_of_threads_spends_the_budget_exactly_and_loses_no_value(kind):
    def body(run):
        with kind(16) as pool:
            while True:
                list(pool.map(run.evaluate, points(run, 64)))

    assert_exact(run_of(body, Bowl(pause=0.002)))


@forks
@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_solver_that_waits_for_a_thread_which_the_end_has_killed_is_ended():
    def body(run):
        answers = queue.Queue()
        threading.Thread(target=lambda: [answers.put(run.evaluate(x)) for x in points(run, 99)]).start()
        while True:
            answers.get()

    assert_exact(run_of(body))


def test_walks_in_threads_share_the_budget():
    class Slow(heurena.SequenceProblem):
        items, valued = range(6), 0

        def evaluate(self, order):
            self.valued += 1
            time.sleep(0.0002)
            return order[0]

    def body(run):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: [run.walk(run.start).scan("swap") for _ in range(9)], range(4)))

    result = run_of(body, Slow())
    assert (result.evaluations, result.problem.valued) == (50, 51)


def in_executor(function, solutions):
    with ProcessPoolExecutor(2, FORK) as pool:
        return list(pool.map(function, solutions))


def in_pool(function, solutions):
    with FORK.Pool(2) as pool:
        return pool.map(function, solutions)


def in_a_process_that_is_waited_for(function, solutions):
    answers = FORK.SimpleQueue()
    child = FORK.Process(target=lambda: answers.put(function(solutions[0])), daemon=True)
    child.start()
    try:
        return answers.get()
    finally:
        child.join()


def swallowing_errors(function, solutions):
    try:
        return in_pool(function, solutions)
    except Exception:
        return None


@forks
@pytest.mark.parametrize("mapper", [in_executor, in_pool, in_a_process_that_is_waited_for, swallowing_errors])
@pytest.mark.parametrize("direct", [False, True], ids=["run", "problem"])
def test_another_process_values_nothing_and_the_run_names_the_mend(mapper, direct):
    def body(run):
        run.evaluate(run.start)
        run.notes["values"] = mapper(run.problem.evaluate if direct else run.evaluate, points(run))

    result = run_of(body)
    assert (result.status, result.evaluations) == ("error", 1)
    assert "run.evaluate_many" in result.error


def pause_of(run):
    return run.problem.pause


@forks
def test_another_process_may_read_the_run():
    def body(run):
        run.notes["read"] = in_pool(pause_of, [run])
        run.evaluate(run.start)

    assert run_of(body, Bowl(pause=1e-9)).notes == {"read": [1e-9]}


@pytest.mark.parametrize(
    "objective",
    [
        lambda run: run.problem.evaluate,
        lambda run: copy.deepcopy(run.evaluate),
        lambda run: copy.copy(run).evaluate,
        lambda run: lambda x: run.evaluate_many([x, -x]),
    ],
    ids=["problem", "deep copy", "copy", "many"],
)
def test_every_way_to_the_objective_is_charged(objective):
    assert_exact(run_of(lambda run: list(map(objective(run), points(run, 5000))), evaluations=51), 51)


@pytest.mark.parametrize("copier", [copy.copy, copy.deepcopy])
def test_a_copy_of_the_problem_is_charged_and_can_be_changed_alone(copier):
    def body(run):
        run.evaluate(run.start)
        mine = copier(run.problem)
        mine.pause = 1e-9
        list(map(mine.evaluate, points(run, 5000)))

    result = run_of(body)
    assert (result.evaluations, result.problem.pause, len(result.trace)) == (50, 0, 1)


def test_a_pickled_copy_values_nothing():
    result = run_of(lambda run: pickle.loads(pickle.dumps(run.problem)).evaluate(run.start))
    assert (result.status, result.problem._given) == ("error", [])


def test_the_solver_sees_the_problem_itself_in_all_else():
    @dataclasses.dataclass(slots=True)
    class Slotted(heurena.SequenceProblem):
        items: range
        partial = True

        def evaluate(self, order):
            return float(order[0])

        def random_solution(self, rng):
            return min((rng.permutation(self.items) for _ in range(3)), key=self.evaluate)

    def body(run):
        assert isinstance(run.problem, Slotted)
        assert type(dataclasses.replace(run.problem, items=range(2))) is Slotted
        run.problem.mark = len(run.problem.items)
        run.problem.random_solution(run.rng)
        assert run.problem.evaluate([-7]) == -7  # No valid solution, so it is charged but is not the best.
        run.evaluate([3, 2, 1, 0])

    result = run_of(body, Slotted(range(4)))
    assert (result.error, result.evaluations, result.objective, result.problem.mark) == (None, 2, 3, 4)


def test_many_solutions_give_their_values_in_order():
    result = run_of(lambda run: run.notes.update(values=run.evaluate_many(np.eye(3) * [3, 1, 2])))
    assert (result.notes["values"], result.evaluations) == ([9, 1, 4], 3)


def test_a_part_of_a_solution_is_charged_but_is_never_the_best():
    result = run_of(lambda run: (run.evaluate(run.start), run.problem.evaluate(run.start[:1])))
    assert (result.evaluations, len(result.solution)) == (2, 3)


def test_a_run_lets_go_of_its_instance_without_the_garbage_collector():
    instance = weakref.ref(run_of(lambda run: run.evaluate(run.start)).problem)
    assert instance() is None


def test_a_solver_that_calls_another_pays_for_that_ones_neighbours():
    def body(run):
        heurena.solve(run.problem, solver="tabu", evaluations=10_000)

    problem = heurena.load("flowshop", "ta001")
    nested, direct = run_of(body, problem, 300), heurena.solve(problem, solver="tabu", evaluations=300)
    assert (nested.evaluations, nested.objective) == (300, direct.objective)


@pytest.mark.parametrize("value", [(2,), float("nan"), None])
def test_a_direct_call_returns_just_what_the_problem_does_and_fails_no_run(value):
    class Odd(Bowl):
        def evaluate(self, x):
            return value if x[0] == 9 else 5.0

    def body(run):
        run.notes["same"] = run.problem.evaluate([9, 0, 0]) is value
        run.evaluate(run.start)

    result = run_of(body, Odd())
    assert (result.notes, result.evaluations, result.objective) == (
        {"same": True},
        2,
        2 if value == (2,) else 5,
    )


@pytest.mark.parametrize(("calls", "charged", "spent"), [(1, 1, 3), (4, 4, 12), (2, 5, 21), (4, 1, 15)])
def test_a_charge_for_just_the_direct_calls_is_not_counted_again(calls, charged, spent):
    def body(run):
        for _ in range(3):
            list(map(run.problem.evaluate, points(run, calls)))
            run.charge(charged)

    assert run_of(body).evaluations == spent
