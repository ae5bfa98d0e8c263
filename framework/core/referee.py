"""Performing one run, from seeding to the final scoring."""

import math
import random
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from heurena.core.budget import Budget
from heurena.core.ending import ELSEWHERE, RunEnded
from heurena.core.garbage import only_new_garbage
from heurena.core.ledger import Ledger
from heurena.core.objectives import as_objective, invalid_start
from heurena.core.problem import Problem
from heurena.core.result import Result
from heurena.core.run import Run, first_solution
from heurena.core.solver import Solver
from heurena.errors import InvalidSolution, RunFailed
from heurena.jsonable import jsonable

REVISION = 1
"""Rises when a seed gives solvers other starts, random numbers or neighbours. It keys every stored run."""


def perform(problem: Problem, solver: Solver, budget: Budget, seed: int, name: str = "") -> Result:
    """Run the solver that users know as `name`. Whatever goes wrong becomes the result's status and error."""
    status, error, solution, objective = "ok", None, None, math.nan
    with only_new_garbage(), _seeded_globals(seed):
        if not solver.counts_evaluations:
            # An outside search would run on, at the run's cost, while the first evaluation loads a kernel.
            with suppress(Exception):
                problem.evaluate(first_solution(problem, seed))
        run = Run(problem, budget, seed, charge_problem=solver.counts_evaluations)
        ledger = run._ledger
        if not solver.counts_evaluations:
            # The solutions that it hands in are not its evaluations, so that limit is its own to keep.
            ledger.max_evaluations = sys.maxsize
        try:
            cpu, wall = _timed(solver, run, ledger)
            solution, objective = _score(problem, ledger, seed)
            notes = jsonable(run.notes)
        except (Exception, SystemExit) as fault:
            cpu, wall, notes = ledger.clock.cpu(), ledger.clock.wall(), {}
            solution, objective = None, math.nan
            status, error = _failure(fault)
    run.problem = problem  # Its twin refers back to the run, which would keep the instance in memory.
    trace = np.array(ledger.trace, dtype=float).reshape(-1, 3) * (1, 1, ledger.sign)
    if not solver.counts_evaluations:
        trace[:, 0] = math.nan
    return Result(
        problem=problem,
        solver=name or type(solver).__name__,
        seed=seed,
        status=status,
        objective=objective,
        solution=solution,
        evaluations=ledger.evaluations if solver.counts_evaluations else None,
        cpu_seconds=cpu,
        wall_seconds=wall,
        stopped=ledger.stopped or "finished",
        implementation=_implementation(solver, ledger),
        trace=trace,
        notes=notes,
        error=error and error.strip(),
    )


def same_objective(a: float, b: float) -> bool:
    """Whether two objectives differ by no more than float noise."""
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9)


def _timed(solver: Solver, run: Run, ledger: Ledger) -> tuple[float, float]:
    clock = ledger.clock
    clock.pause()
    own = solver.model_copy(deep=True)
    with ledger.ending.watching(), clock.leaving_out_loading():
        clock.resume()
        try:
            own.solve(run)
        except RunEnded:
            pass
        except Exception as error:
            # Libraries wrap the signal that ends the run in errors of their own.
            if not ledger.stopped or (isinstance(error, RunFailed) and not ledger.fault):
                raise
        finally:
            ledger.close()
        wall, cpu = clock.wall(), clock.cpu(exact=True)
    return cpu, wall


def _score(problem: Problem, ledger: Ledger, seed: int) -> tuple[Any, float]:
    if ledger.fault:
        raise (RunFailed if ledger.fault == ELSEWHERE else InvalidSolution)(ledger.fault)
    if not ledger.trace and ledger.stopped == "finished":
        raise InvalidSolution(
            "The solver returned without a solution of finite objective from `run.evaluate`."
        )
    # A budget that ends before the first whole solution leaves the start, which every solver was given.
    solution = ledger.best if ledger.trace else first_solution(problem, seed)
    try:
        valid = problem.validate(solution)
    except InvalidSolution as fault:
        raise InvalidSolution(str(fault) if ledger.trace else invalid_start(fault)) from None
    solution = solution if valid is None else valid
    objective = as_objective(problem.evaluate(solution))
    if not math.isfinite(objective):
        raise InvalidSolution(f"The objective of the best solution is {objective}.")
    if ledger.trace and not same_objective(objective, ledger.sign * ledger.best_cost):
        raise InvalidSolution(
            f"The best solution was valued at {ledger.sign * ledger.best_cost!r} in the run but scores "
            f"{objective!r} from scratch. Run `heurena check` on the problem."
        )
    optimum = problem.optimum
    if (
        optimum is not None
        and ledger.sign * (objective - optimum) < 0
        and not same_objective(objective, optimum)
    ):
        raise InvalidSolution(
            f"The objective {objective!r} beats the proven optimum {optimum!r}, so the instance, its "
            "objective or that optimum is wrong."
        )
    return solution, objective


def _failure(fault: BaseException) -> tuple[str, str]:
    if isinstance(fault, InvalidSolution):
        return "invalid", str(fault)
    if isinstance(fault, RunFailed):
        return "error", str(fault)
    text = traceback.format_exc().strip()
    if isinstance(fault, TypeError) and re.search(r"deap[/\\]base\.py.*in setValues", text):
        text += ". DEAP wants a tuple: register `lambda individual: (run.evaluate(individual),)`."
    return "memory" if isinstance(fault, MemoryError) else "error", text


def _implementation(solver: Solver, ledger: Ledger) -> str:
    if not solver.counts_evaluations:
        return "external"
    if 2 * ledger.compiled > ledger.evaluations:
        return "compiled incremental"
    return "interpreted incremental" if 2 * ledger.by_moves > ledger.evaluations else "interpreted"


@contextmanager
def _seeded_globals(seed: int) -> Iterator[None]:
    """Seed the global generators, from which DEAP and many scripts draw, and put them back after."""
    before = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])
