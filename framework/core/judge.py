"""The way of one evaluation, for every kind of problem.

    a solution, or a batch ─► admit ─────────► evaluate ───────────► keep
                              budget, box,     objectives,           the best one, the front,
                              validity         constraints, noise    or the recommendation

A `Run` hands each solution to `Judge.outcome`, which takes these three steps. The only other way to the run's
keeper is that of a walk's cursor, which enters what its loop has found after each slice of evaluations.

An outcome is a cost and a violation. The cost is the objective, turned so that less is better; with several
objectives it is an array. An evaluation that has failed is infinitely bad in both. Where a solver asks for
one number, that of an infeasible solution is the `penalty` of its violation.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from heurena.core.control.ledger import Ledger
from heurena.core.keepers import Best, FrontKeeper, Recommendation, penalty
from heurena.core.objectives import (
    MEND_FAILURES,
    Unusable,
    as_objective,
    as_objectives,
    as_vector,
    as_vectors,
    as_violation,
    as_violations,
    blame,
)
from heurena.core.problem import Problem, forgives, goals_of
from heurena.core.sequence import valid_batch
from heurena.core.vector import Floats, VectorProblem, as_points
from heurena.errors import InvalidSolution
from heurena.hooks.finding import given_hook

# The clocks are read between calls, so a batch of more numbers is handed to the problem in parts.
_MOST_CELLS = 500_000
_LOWEST = -math.inf


class Assessment(NamedTuple):
    """What one evaluation tells a solver. Both parts are infinitely bad if it failed."""

    objective: Any
    """A number or, where there are several objectives, an array."""
    violation: float


class Judge:
    """Evaluates solutions on a run's account. Any thread may call it.

    Attributes:
        sign: What turns an objective into a cost, and back.
        keeper: Holds the run's answer so far.
        is_plain: Whether `evaluate` alone decides an outcome, so that a cursor may stand in for the judge.
        clipped: The evaluations of points that lay outside the box.
        wasted: The evaluations that failed and were forgiven; `last_failure` says why one did.
    """

    def __init__(self, problem: Any, ledger: Ledger, seed: int, start: Any) -> None:
        self.problem, self.ledger, self._blame = problem, ledger, partial(blame, problem, seed)
        self.goals = goals = goals_of(problem)
        sign = -1.0 if not goals and problem.maximize else 1.0
        self.sign: Any = goals.signs if goals else sign
        self._box = problem.box if isinstance(problem, VectorProblem) else None
        usual = (VectorProblem if self._box else Problem).validate
        self._validates = getattr(problem.validate, "__func__", None) is not usual
        self._admits_all = not (self._box or self._validates)
        self._takes_arrays = self._box is not None and problem.vectorized and not self._validates
        self._constraints, self._noise = given_hook(problem, "violation"), given_hook(problem, "noise")
        self._forgiven = (Exception,) if forgives(problem) else ()
        self.is_constrained = self._constraints is not None
        self.is_plain = not (self._box or self._constraints or self._noise or self._forgiven)
        self.clipped = self.wasted = 0
        self.last_failure = ""
        self.keeper: Best | FrontKeeper
        if goals:
            self.keeper = FrontKeeper(ledger, goals, start)
        elif self._noise:
            self._rng = np.random.default_rng([seed, 2])
            self.keeper = Recommendation(ledger, sign, self.truth)
        else:
            self.keeper = Best(ledger, sign)

    def outcome(self, solution: Any, admitted: bool = False, strict: bool = True) -> tuple[Any, float, Any]:
        """The cost that the solver may see, the violation, and what `evaluate` returned. This is counted.

        A solution that is `admitted` has been checked already. Unless `strict`, a failure does no harm.
        """
        ledger = self.ledger
        number = ledger.reserve()
        try:
            if not (admitted or self._admits_all):
                solution = self.admit(solution)
            cost, violation, value = self.truth(solution)
            if not violation > 0.0 and not (
                violation == 0.0 and (math.isfinite(sum(cost.tolist())) if self.goals else cost > _LOWEST)
            ):
                if strict:
                    self._waste(1, value, violation)
                return math.inf, math.inf, value
            seen = self._noisy(cost) if self._noise else cost
            self.keeper.offer(number, solution, seen, violation, cost)
            return seen, violation, value
        except Unusable as fault:
            ledger.refuse(str(fault))
        finally:
            ledger.under_way.pop()

    def admit(self, solution: Any, counted: bool = True) -> Any:
        """The solution as the problem gets it. An invalid one fails the run."""
        try:
            if self._box:
                solution, outside = self._in_box(as_points(solution, len(self._box.lower), many=False))
                if outside is not None and counted:
                    with self.ledger.lock:
                        self.clipped += 1
            valid = self.problem.validate(solution) if self._validates else None
        except InvalidSolution as fault:
            self.ledger.refuse(self._blame(fault))
        return solution if valid is None else valid

    def truth(self, solution: Any) -> tuple[Any, float, Any]:
        """The cost without noise, the violation, and what `evaluate` returned or raised; all uncounted."""
        try:
            violation = as_violation(self._constraints(solution)) if self._constraints else 0.0
            value = self.problem.evaluate(solution)
        except InvalidSolution:
            raise
        except self._forgiven as error:
            return self.sign * math.nan, math.nan, error
        if self.goals:
            return self.sign * (math.nan if value is None else as_vector(value, self.goals)), violation, value
        if type(value) is float:
            return self.sign * value, violation, value
        return self.sign * (math.nan if value is None else as_objective(value)), violation, value

    def costs(self, solutions: Iterable[Any]) -> Floats:
        """For each of a batch, its cost or else its `penalty`. A budget that ends among them ends the run."""
        if not self._takes_arrays:
            valid = valid_batch(self.problem, solutions)
            return self._one_by_one(solutions if valid is None else valid, admitted=valid is not None)
        rows = solutions if isinstance(solutions, np.ndarray) else list(solutions)
        try:
            points = as_points(rows, len(self.problem.box.lower), many=True)
        except InvalidSolution as fault:
            self.ledger.refuse(self._blame(fault))
        most = 1 + _MOST_CELLS // points.shape[1]
        if len(points) > most:
            return np.concatenate(
                [self._at_once(points[at : at + most]) for at in range(0, len(points), most)]
            )
        return self._at_once(points) if len(points) else self._one_by_one(())

    def aside(self, call: Callable[[], Any], *, is_objective: bool) -> Any:
        """Count a call of the problem on something that is no solution, and so has no outcome."""
        self.ledger.reserve()
        try:
            value = call()
        finally:
            self.ledger.under_way.pop()
        if self._noise and is_objective:
            return self.sign * self._noisy(self.sign * self.as_number(value))
        return value

    def as_number(self, objective: Any) -> float:
        """What `evaluate` has returned, as one float. Anything else fails the run."""
        try:
            return as_objective(objective)
        except Unusable as fault:
            self.ledger.refuse(str(fault))

    def _one_by_one(self, solutions: Iterable[Any], admitted: bool = False) -> Floats:
        outcomes = [self.outcome(solution, admitted) for solution in solutions]
        costs = [penalty(violation) if violation else cost for cost, violation, _ in outcomes]
        return np.fromiter(costs, (float, np.shape(self.sign)) if self.goals else float)

    def _at_once(self, given: Floats) -> Floats:
        """The steps of `outcome` on whole arrays, with one call of a vectorised problem."""
        ledger, problem = self.ledger, self.problem
        with ledger.lock:
            points, outside = self._in_box(given[: ledger.admit()])
            before, count = ledger.evaluations, len(points)
            ledger.evaluations += count
            ledger.under_way.append(None)
            try:
                violations = np.zeros(count)
                if self._constraints:
                    violations = as_violations(problem.violation_many(points), count)
                values = problem.evaluate_many(points)
                values = as_vectors(values, count, self.goals) if self.goals else as_objectives(values, count)
            except InvalidSolution as fault:
                ledger.refuse(str(fault))
            except self._forgiven:
                # Only one by one can the failures be told from the rest.
                ledger.evaluations = before
                return self._one_by_one(given)
            finally:
                ledger.under_way.pop()
            costs = self.sign * values
            seen = np.array(list(map(self._noisy, costs.tolist()))) if self._noise else costs
            if self._constraints:
                seen = np.where(violations == 0, seen.T, penalty(violations)).T
            usable = np.isfinite(seen).all(axis=1) | (violations > 0) if self.goals else seen > _LOWEST
            failed, failure = (~usable).nonzero()[0], None
            if len(failed):
                failure = values[failed[0]], violations[failed[0]]
                seen[failed] = violations[failed] = math.inf
            self.keeper.offer_many(before + 1, points, seen, violations, costs)
            made = ledger.evaluations - before  # A point that reaches the target ends the batch.
            if failure and failed[0] < made:
                self._waste(int((failed < made).sum()), *failure)
            self.clipped += 0 if outside is None else int(outside[:made].any(axis=1).sum())
        if made < len(given):
            ledger.admit()
        return seen

    def _in_box(self, points: Floats) -> tuple[Floats, Any]:
        """The nearest point or points in the box, and the coordinates that lay outside it, if any did."""
        assert self._box is not None
        inside, outside = self._box.nearest(points)
        if not np.count_nonzero(outside):
            return inside, None
        if np.isnan(inside).any():
            self.ledger.refuse("The solver offered a point with NaN in it.")
        return inside, outside

    def _noisy(self, cost: float) -> float:
        assert self._noise is not None
        if not math.isfinite(cost):
            return cost
        return float(self.sign * as_objective(self._noise(self.sign * cost, self._rng)))

    def _waste(self, count: int, value: Any, violation: float) -> None:
        """Note failed evaluations, of which this is one. Unless the problem forgives them, the run fails."""
        if isinstance(value, Exception):
            self.last_failure = f"the objective raised {type(value).__name__}: {value}"
        else:
            what = (
                "problem's `evaluate` returned None"
                if value is None
                else f"objective of a solution is {value}"
            )
            what = what if violation == 0 else "violation is nan"
            if not self._forgiven:
                self.ledger.refuse(f"The {what}. {MEND_FAILURES}")
            self.last_failure = f"the {what}"
        with self.ledger.lock:
            self.wasted += count
