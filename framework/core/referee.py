"""Performing one run, from seeding to the final scoring."""

import math
import re
import sys
import traceback
from contextlib import suppress
from typing import Any

import numpy as np

from heurena.core.budget import Budget
from heurena.core.control.ending import ELSEWHERE, RunEnded
from heurena.core.control.garbage import only_new_garbage
from heurena.core.control.ledger import Ledger
from heurena.core.judge import Judge
from heurena.core.keepers import INFEASIBLE, Best, FrontKeeper, Recommendation
from heurena.core.objectives import blame, first_solution, same_objective
from heurena.core.problem import Problem
from heurena.core.result import Result
from heurena.core.run import Run
from heurena.core.solver import Solver
from heurena.errors import InvalidSolution, RunFailed
from heurena.fronts.front import Front
from heurena.hooks.finding import hook
from heurena.jsonable import jsonable
from heurena.user_code.generators import seeded_globals

REVISION = 1
"""Rises when a seed gives solvers other starts, random numbers or neighbours. It keys every stored run."""

_ARRAYS = " (This problem has several objectives, so `run.evaluate` gives an array of them.)"


def perform(problem: Problem, solver: Solver, budget: Budget, seed: int, name: str = "") -> Result:
    """Run the solver that users know as `name`. Whatever goes wrong becomes the result's status and error."""
    status, error, solution, objective, violation = "ok", None, None, math.nan, 0.0
    front = None
    with only_new_garbage(), seeded_globals(seed):
        if not solver.counts_evaluations:
            # An outside search would run on, at the run's cost, while the first evaluation loads a kernel.
            with suppress(Exception):
                problem.evaluate(first_solution(problem, seed))
        run = Run(problem, budget, seed, charge_problem=solver.counts_evaluations)
        ledger, judge, keeper = run._ledger, run._judge, run._judge.keeper
        if not solver.counts_evaluations:
            # The solutions that it hands in are not its evaluations, so that limit is its own to keep.
            ledger.max_evaluations = sys.maxsize
        try:
            cpu, wall = _timed(solver, run, ledger)
            _require_an_answer(judge)
            if isinstance(keeper, FrontKeeper):
                front, solution, violation = _score_front(judge, keeper, seed, cpu)
            else:
                solution, objective, violation = _score(judge, keeper, seed)
            notes = jsonable(run.notes)
            if violation:
                status, error = "infeasible", f"No feasible solution; the least violation is {violation:.3g}."
        except (Exception, SystemExit) as fault:
            cpu, wall, notes = ledger.clock.cpu(), ledger.clock.wall(), {}
            solution, objective, front = None, math.nan, None
            status, error = _failure(fault)
            if judge.goals and hook(solver, "multi_objective") is None and status == "error":
                error += _ARRAYS * bool(re.search("array|scalar", error.rpartition("\n")[2]))
    run.problem = problem  # Its twin refers back to the run, which would keep the instance in memory.
    trace = np.empty((0, 3))
    if isinstance(keeper, Best):
        trace = np.reshape(keeper.trace(judge.sign * objective, cpu), (-1, 3)) * (1, 1, judge.sign)
    if not solver.counts_evaluations:
        trace[:, 0] = math.nan
        if front:
            front.history[:, 0] = math.nan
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
        violation=violation if judge.is_constrained and status in ("ok", "infeasible") else None,
        clipped=judge.clipped,
        wasted=judge.wasted,
        front=front,
        thinned=keeper.archive.dropped if isinstance(keeper, FrontKeeper) else 0,
    )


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


def _require_an_answer(judge: Judge) -> None:
    ledger = judge.ledger
    if ledger.fault:
        raise (RunFailed if ledger.fault == ELSEWHERE else InvalidSolution)(ledger.fault)
    if 0 < ledger.evaluations <= judge.wasted:
        raise InvalidSolution(f"Every evaluation failed. In the last, {judge.last_failure}")
    if not judge.keeper.found and ledger.stopped == "finished":
        raise InvalidSolution(
            "The solver returned without a solution of finite objective from `run.evaluate`."
        )


def _score(judge: Judge, keeper: Best, seed: int) -> tuple[Any, float, float]:
    """The run's solution with its objective, which is NaN unless it is feasible, and its violation."""
    named = keeper.named if isinstance(keeper, Recommendation) else []
    solution = _checked(judge.problem, seed, named[0] if named else keeper.solution, keeper.found)
    cost, violation, _ = judge.truth(solution)
    if keeper.found and not named:
        violation = keeper.violation  # On a constraint's border, what the run found stands.
    if violation > 0:
        return solution, math.nan, violation
    objective, optimum = judge.sign * cost, judge.problem.optimum
    if not math.isfinite(objective):
        raise InvalidSolution(f"The objective of the best solution is {objective}.")
    if keeper.least_penalty < cost:
        raise InvalidSolution(
            f"With constraints, an objective must stay within ±{INFEASIBLE:g}. Scale it down."
        )
    if keeper.found and not isinstance(keeper, Recommendation) and not same_objective(cost, keeper.cost):
        raise InvalidSolution(
            f"The best solution was valued at {judge.sign * keeper.cost!r} in the run but scores "
            f"{objective!r} from scratch. If the objective is noisy, move that into the problem's "
            "`noise`. Otherwise run `heurena check` on the problem."
        )
    if optimum is not None and cost < judge.sign * optimum and not same_objective(objective, optimum):
        raise InvalidSolution(
            f"The objective {objective!r} beats the proven optimum {optimum!r}, so the instance, its "
            "objective or that optimum is wrong."
        )
    return solution, objective, 0.0


def _score_front(judge: Judge, keeper: FrontKeeper, seed: int, cpu: float) -> tuple[Front, Any, float]:
    """The run's front and, if that is empty, the solution with the least violation and that violation."""
    closest, violation = keeper.closest.solution, keeper.closest.violation
    if not keeper.found:
        closest = _checked(judge.problem, seed, None, found=False)
        costs, violation, value = judge.truth(closest)
        if violation == 0 and np.isfinite(costs).all():
            keeper.archive.add(max(judge.ledger.evaluations, 1), costs, closest)
        elif not violation > 0:
            raise InvalidSolution(f"The objectives of the start are {value}.")
    front = keeper.final_front(judge.truth, cpu)
    return (front, None, 0.0) if front else (front, closest, violation)


def _checked(problem: Problem, seed: int, solution: Any, found: bool) -> Any:
    """The valid answer. A budget that ends before one is found leaves the start, which all were given."""
    start = first_solution(problem, seed)
    solution = solution if found else start
    try:
        valid = problem.validate(solution)
    except InvalidSolution as fault:
        raise InvalidSolution(blame(problem, seed, fault)) from None
    arrays = isinstance(solution, np.ndarray) and isinstance(start, np.ndarray)
    if arrays and start.ndim and solution.shape[1:] == start.shape and np.shape(valid) != start.shape:
        raise InvalidSolution(
            f"The solver offered {len(solution):,} solutions as one. Value a batch with `run.evaluate_many`."
        )
    return solution if valid is None else valid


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
