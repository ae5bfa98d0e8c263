"""What a solver sees of its run. The evaluations themselves are the work of `judge`."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from functools import partial
from operator import length_hint
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from heurena.core.budget import Budget
from heurena.core.control.ledger import Ledger
from heurena.core.counted import counted, is_counted
from heurena.core.judge import Assessment, Judge
from heurena.core.keepers import FrontKeeper, Recommendation, penalty
from heurena.core.objectives import first_solution
from heurena.core.problem import Problem
from heurena.core.sequence import Pattern
from heurena.core.vector import VectorProblem

if TYPE_CHECKING:
    from heurena.fronts.front import Front
    from heurena.search import Walk

# Beside an evaluation limit, time shows in `progress` only past this share, so that a run which
# the evaluation limit ends with time to spare does not depend on the clock.
_TIME_GRACE = 0.05
_ONE_ONLY = "The solver works on one objective, and the problem has several."


class Run:
    """The referee of one solver on one instance: it counts, times and keeps the best solution.

    Attributes:
        problem: The instance. Read its data, but value solutions through the run. Its `evaluate` is charged.
        start: A random solution, the same for every solver in this repetition.
        seed: The repetition's seed, for libraries that want a number.
        rng: The generator to draw from.
        budget: The limits.
        notes: Whatever the solver wants stored with the result, in values that JSON can hold.
        signs: For each objective, -1 if it is maximised and else 1. Times this, less is better.
    """

    def __init__(self, problem: Problem, budget: Budget, seed: int, *, charge_problem: bool = True) -> None:
        self.problem: Any = counted(problem, self._charge_direct_call) if charge_problem else problem
        self.start: Any = first_solution(problem, seed)
        self.seed = seed
        self.rng = np.random.default_rng([seed, 1])
        self.budget = budget
        self.notes: dict[str, Any] = {}
        self._ledger, self._direct_calls = Ledger(budget), 0
        self._judge = Judge(problem, self._ledger, seed, self.start)
        self.signs: NDArray[np.float64] = np.array(self._judge.sign, ndmin=1)

    def evaluate(self, solution: Any) -> Any:
        """The objective of a solution, for one evaluation. An invalid solution fails the run.

        An infeasible one gets a value that is worse than all feasible ones, and more so the more it violates.
        Several objectives come as an array.
        """
        judge = self._judge
        cost, violation, _ = judge.outcome(solution)
        return judge.sign * (cost if violation == 0.0 else penalty(violation))

    def evaluate_many(self, solutions: Iterable[Any]) -> NDArray[np.float64]:
        """The objectives of several solutions, such as the rows of an array, for one evaluation each.

        A budget that ends among them ends the run there, and those before it count.
        """
        return np.ascontiguousarray(self._judge.sign * self._judge.costs(solutions))

    def assess(self, solution: Any) -> Assessment:
        """The objective and the violation of a solution, for one evaluation."""
        cost, violation, _ = self._judge.outcome(solution)
        return Assessment(self._judge.sign * cost, violation)

    def recommend(self, solution: Any) -> None:
        """Name the solution to be judged on, if the problem is noisy. Without noise the best one is known."""
        ledger, keeper = self._ledger, self._judge.keeper
        if isinstance(keeper, Recommendation):
            with ledger.lock:
                # A solver may still name its choice after its last evaluation.
                if ledger.stopped != "evaluations" and ledger.evaluations < ledger.max_evaluations:
                    ledger.admit()
                keeper.name(self._judge.admit(solution, counted=False))

    def walk(
        self,
        sequence: Any,
        *,
        incremental: bool = True,
        repeats: int = 1,
        thorough: bool = False,
        weights: Any = None,
    ) -> Walk:
        """Stand on a sequence, for one evaluation, in order to value and take moves from there.

        Without `incremental`, every neighbour goes through the problem's `evaluate`, and loops run as plain
        Python. With `repeats`, the sequence is a pattern, evaluated as if it were repeated so often; it is
        never the run's best itself. A `thorough` walk has the problem's `thorough_evaluator`, whose making is
        part of the run's time. Several objectives need `weights`, and the walk's cost is their weighted sum.
        """
        from heurena.search.walk import Walk

        judge = self._judge
        # Where a solver starts a run of its own on `run.problem`, only `evaluate` charges the outer run.
        incremental = incremental and not is_counted(judge.problem)
        if judge.goals:
            from heurena.search.front_walk import FrontWalk

            if weights is None or repeats != 1:
                self._ledger.refuse(f"{_ONE_ONLY} A walk on several needs `weights`, and takes no `repeats`.")
            return FrontWalk(judge, self.rng, sequence, weights, self.evaluate, incremental=incremental)
        return Walk(
            judge.problem if repeats == 1 else Pattern(judge.problem, repeats),
            judge,
            self.rng,
            sequence,
            incremental=incremental,
            thorough=thorough,
            referee=None if judge.is_plain else partial(self._evaluate_for_walk, repeats),
        )

    def charge(self, count: int) -> None:
        """Count work that stands in for evaluations, such as bounds. Ends the run if too few are left."""
        if count < 0:
            raise ValueError("evaluations cannot be given back.")
        with self._ledger.lock:
            # Release 0.1.0 did not count calls of `run.problem.evaluate`, so solvers paid for them here.
            count, self._direct_calls = 0 if count == self._direct_calls else count, 0
            allowed = self._ledger.admit()
            self._ledger.evaluations += min(int(count), allowed)
        if count > allowed:
            self._ledger.admit()

    def checkpoint(self) -> None:
        """End the run if the budget is spent; for solvers that work long between evaluations."""
        self._ledger.admit()

    @property
    def best(self) -> Any:
        """A copy of the best solution so far, or None. Of a front, it is the most balanced."""
        return copy.deepcopy(self._judge.keeper.solution)

    @property
    def front(self) -> Front:
        """With several objectives, every feasible solution so far that no other dominates."""
        if not isinstance(self._judge.keeper, FrontKeeper):
            raise ValueError("the problem has one objective, so there is no front. See `run.best`.")
        return self._judge.keeper.front()

    @property
    def best_objective(self) -> float:
        """The objective of `best`; before the first evaluation, the worst infinity."""
        if self._judge.goals:
            self._ledger.refuse(f"{_ONE_ONLY} In place of `run.best_objective`, there is `run.front`.")
        return float(self._judge.sign * self._judge.keeper.shown_cost)

    @property
    def evaluations(self) -> int:
        return self._ledger.evaluations

    @property
    def cpu_seconds(self) -> float:
        return self._ledger.clock.cpu()

    @property
    def wall_seconds(self) -> float:
        return self._ledger.clock.wall()

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        budget = self.budget
        cpu = self.cpu_seconds / budget.cpu_seconds if budget.cpu_seconds else 0.0
        share = max(cpu, self.wall_seconds / budget.wall_seconds if budget.wall_seconds else 0.0)
        if budget.evaluations:
            share = max(self.evaluations / budget.evaluations, (share - _TIME_GRACE) / (1 - _TIME_GRACE))
        return min(share, 1.0)

    def __copy__(self) -> Self:
        """Libraries copy the objective that they are given, and a copy must have no budget of its own."""
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self

    def _evaluate_for_walk(self, repeats: int, sequence: NDArray[np.int64]) -> Any:
        """A part of a sequence has an objective, but is neither feasible nor infeasible."""
        judge, whole = self._judge, sequence if repeats == 1 else np.tile(sequence, repeats)
        if len(whole) == len(self.start):
            return self.evaluate(whole)
        return judge.aside(partial(judge.problem.evaluate, whole), is_objective=True)

    def _charge_direct_call(self, name: str, problem: Problem, *arguments: Any, **named: Any) -> Any:
        """`run.problem.evaluate` and its kin cost one evaluation, of anything. A valid solution is found."""
        if name.endswith("_many"):
            each = partial(self._charge_direct_call, name.removesuffix("_many"), problem)
            return np.array([each(point) for point in (*arguments, *named.values())[0]])
        judge, self._direct_calls = self._judge, self._direct_calls + 1
        # A copy of the instance may have been changed, and further arguments may change the objective.
        if problem is not judge.problem or len(arguments) != 1 or named or not self._is_solution(*arguments):
            call = partial(getattr(problem, name), *arguments, **named)
            return judge.aside(call, is_objective=name == "evaluate")
        if judge.is_plain and not judge.goals:
            # The solver gets just what the method returns, such as a tuple for DEAP.
            return judge.outcome(arguments[0], admitted=True, strict=False)[2]
        return self.assess(*arguments)[name == "violation"]

    def _is_solution(self, given: Any) -> bool:
        """A solver may evaluate parts of solutions, which a problem without a `validate` lets through."""
        problem = self._judge.problem
        if isinstance(problem, VectorProblem):
            return True
        if type(problem).validate is Problem.validate:
            return length_hint(given) == length_hint(self.start)
        try:
            problem.validate(given)
        except Exception:
            return False
        return True
