"""What a run keeps of the solutions that it evaluates: the best one, a recommendation, or a front.

The judge offers every outcome to the run's one keeper, and the referee takes the answer from it at the end.
Outcomes are ordered by the rules of Deb (2000): feasible beats infeasible, and then the cost decides among
the first and the violation among the second.
"""

import copy
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from heurena.core.control.ledger import Ledger
from heurena.core.objectives import same_objective
from heurena.core.vector import Floats
from heurena.errors import InvalidSolution
from heurena.fronts.archive import Archive, most_points
from heurena.fronts.front import Front
from heurena.fronts.goals import Goals

Truth = Callable[[Any], tuple[Any, float, Any]]
"""The judge's way to a solution's cost and violation, which counts nothing."""
Step = tuple[int, float, float]
"""An improvement: the number of its evaluation, a time in CPU seconds, and its cost."""

INFEASIBLE = 1e17
# Scoring a recommendation takes a call of the objective, so it is done only as the evaluations grow by this.
_SCORING_STEP = 1.1
# Reading the CPU clock costs more than many an evaluation, so a front reads it as they grow by this.
_CLOCK_STEP = 1.02


def penalty(violation: Any) -> Any:
    """The cost of an infeasible solution where a solver gets one number. Libraries cut off higher ones."""
    return INFEASIBLE * (1 + (np.log1p if isinstance(violation, np.ndarray) else math.log1p)(violation))


class Best:
    """Keeps the best solution, and ends the run when that reaches the target.

    Attributes:
        solution: The best so far. Its `cost` is infinite unless its `violation` is 0.
        least_penalty: The lowest that the solver saw while it had no feasible solution below `INFEASIBLE`.
    """

    def __init__(self, ledger: Ledger, sign: float) -> None:
        self._ledger = ledger
        self.target = -math.inf if ledger.target is None else sign * ledger.target
        self.solution: Any = None
        self.cost = self.violation = math.inf
        self.least_penalty = math.inf
        self._steps: list[Step] = []

    @property
    def found(self) -> bool:
        return self.violation < math.inf

    @property
    def shown_cost(self) -> float:
        """The best outcome as the one number that solvers see."""
        return penalty(self.violation) if self.violation else self.cost

    def offer(self, number: int, solution: Any, cost: float, violation: float, true_cost: float) -> None:
        if violation > 0.0:
            # Violations that a solver cannot tell apart count as equal.
            if self.cost >= INFEASIBLE and (shown := penalty(violation)) < self.least_penalty:
                self.least_penalty = shown
                self.improve(copy.deepcopy(solution), (), violation)
        elif cost < self.cost:
            self.improve(copy.deepcopy(solution), [(number, 0.0, cost)])

    def offer_many(self, first: int, points: Floats, costs: Floats, violations: Floats, true: Floats) -> None:
        """Offer in turn the rows that may be better. They count from `first`, and have any `penalty`."""
        hopeful = costs < self.shown_cost
        if self.cost >= INFEASIBLE:
            hopeful |= violations == 0
        for at in hopeful.nonzero()[0].tolist():
            self._offer_row(first + at, points[at], costs.item(at), violations.item(at), true.item(at))
            if self._ledger.stopped == "target":
                self._ledger.evaluations = first + at
                return

    def improve(self, solution: Any, steps: Iterable[Step], violation: float = 0.0) -> None:
        """Keep a new best, unless it came too late or another thread has found a better.

        The time of each of the `steps` that led to it says how many seconds ago that was.
        """
        with self._ledger.lock:
            if (now := self._ledger.time_of_find()) is None:
                return
            if 0 < violation < self.violation:
                self.solution, self.violation = solution, violation
            for number, ago, cost in steps:
                if cost < self.cost:
                    earlier, earliest, _ = self._steps[-1] if self._steps else (0, 0.0, cost)
                    self._steps.append((max(number, earlier), max(now - ago, earliest), cost))
                    self.solution, self.cost, self.violation = solution, cost, 0.0
            if self.cost <= self.target:
                self._ledger.stopped = "target"

    def trace(self, cost: float, cpu_seconds: float) -> list[Step]:
        """The steps towards the final cost, among feasible solutions."""
        return self._steps

    _offer_row = offer


class Recommendation(Best):
    """Under noise, keeps the solution that the solver has named, or else the one that has looked best.

    Only its true cost counts for the trace and the target, so that a lucky draw ends no run.

    Attributes:
        named: The solution that the solver named last, or nothing.
    """

    def __init__(self, ledger: Ledger, sign: float, truth: Truth) -> None:
        super().__init__(ledger, sign)
        self._truth, self._true_target, self.target = truth, self.target, -math.inf
        self.named: list[Any] = []
        self._course: list[Step] = []
        self._scored_at, self._next_scoring = 0, math.inf

    @property
    def found(self) -> bool:
        return super().found or bool(self.named)

    def name(self, solution: Any) -> None:
        """Take the solver's choice. It is scored only after a further evaluation, so this is no free one."""
        self.named = [copy.deepcopy(solution)]
        self._next_scoring = self._scored_at * _SCORING_STEP

    def offer(self, number: int, solution: Any, cost: float, violation: float, true_cost: float) -> None:
        with self._ledger.lock:
            self._offer_row(number, solution, cost, violation, true_cost)
            self._score_if_due(number)

    def offer_many(self, first: int, points: Floats, costs: Floats, violations: Floats, true: Floats) -> None:
        super().offer_many(first, points, costs, violations, true)
        self._score_if_due(self._ledger.evaluations)

    def trace(self, cost: float, cpu_seconds: float) -> list[Step]:
        """A choice may be worse than the one before, so a step counts only if no later one undid it."""
        kept = [(self._ledger.evaluations, cpu_seconds, cost)] if math.isfinite(cost) else []
        for evaluations, seconds, earlier in reversed(self._course) if kept else ():
            if earlier == math.inf:
                break
            if earlier <= kept[-1][2]:
                earlier = kept.pop()[2]
            kept.append((evaluations, seconds, earlier))
        return kept[::-1]

    def _offer_row(self, number: int, solution: Any, cost: float, violation: float, true_cost: float) -> None:
        before = self.cost, self.violation
        super().offer(number, solution, cost, violation, true_cost)
        if (self.cost, self.violation) != before and not self.named:
            self._note_truth(number, true_cost, violation)

    def _score_if_due(self, number: int) -> None:
        if number >= self._next_scoring:
            self._ledger.clock.pause()
            try:
                cost, violation, _ = self._truth(*self.named)
            finally:
                self._ledger.clock.resume()
            self._scored_at, self._next_scoring = number, math.inf
            self._note_truth(number, cost, violation)

    def _note_truth(self, number: int, cost: float, violation: float) -> None:
        ledger, cost = self._ledger, cost if violation == 0 and cost > -math.inf else math.inf
        self._course.append((number, ledger.clock.cpu(), cost))
        if cost <= self._true_target:
            ledger.stopped = ledger.stopped or "target"


class FrontKeeper:
    """With several objectives, keeps every feasible solution that no other dominates.

    Attributes:
        closest: Keeps the infeasible solution with the least violation, for a run that finds no other.
        has_estimates: Whether the archive holds values from evaluators, which are to be scored again.
    """

    shown_cost, target = math.inf, -math.inf

    def __init__(self, ledger: Ledger, goals: Goals, start: Any) -> None:
        self._ledger, self._goals, self._signs = ledger, goals, goals.signs
        self.archive = Archive(len(goals.names), most_points(len(goals.names), start))
        self.closest = Best(ledger, 1.0)
        self._readings, self._next_reading = [(0, 0.0)], 0.0
        self.has_estimates = False

    @property
    def found(self) -> bool:
        return bool(self.archive) or self.closest.found

    @property
    def solution(self) -> Any:
        """The most balanced of the front."""
        front = self.front()
        return front.solutions[front.balanced()] if front else self.closest.solution

    def offer(self, number: int, solution: Any, costs: Any, violation: float, _: Any) -> None:
        with self._ledger.lock:
            if violation:
                self.closest.offer(number, solution, math.inf, violation, math.inf)
            elif self._counts_still():
                self.archive.add(number, costs.tolist(), solution)

    def offer_many(self, first: int, points: Floats, costs: Floats, violations: Floats, _: Floats) -> None:
        feasible = np.flatnonzero(violations == 0)
        self.enter(first + feasible, costs[feasible], points[feasible])
        if not self.archive:
            least = violations.argmin()
            self.closest.offer(first, points[least], math.inf, violations.item(least), math.inf)

    def enter(self, numbers: Any, costs: Floats, solutions: Any) -> None:
        """Feasible solutions whose evaluations have been counted under these numbers."""
        if len(costs) and self._counts_still():
            self.archive.add_many(numbers, costs, solutions)

    def front(self) -> Front:
        """The front so far, for the solver. It shares the solutions that are arrays, which are read-only."""
        with self._ledger.lock:
            rows, solutions = self.archive.front()
        shared = not solutions or type(solutions[0]) is np.ndarray
        return Front(
            self._goals, rows[:, 1:] * self._signs, solutions if shared else copy.deepcopy(solutions)
        )

    def final_front(self, truth: Truth, cpu_seconds: float) -> Front:
        """The run's front, scored again, with the evaluation and the time at which each point was found."""
        former, (rows, solutions) = self.archive.former(), self.archive.front()
        rows, solutions = self._scored_again(truth, rows, [copy.deepcopy(each) for each in solutions])
        ever = np.vstack([former, rows])
        ever = ever[ever[:, 0].argsort(kind="stable")]
        readings = np.array([*self._readings, (self._ledger.evaluations + 1, cpu_seconds)])
        seconds = np.interp(ever[:, 0], *readings.T).clip(max=cpu_seconds)
        history = np.column_stack([ever[:, 0], seconds, ever[:, 1:] * self._signs])
        return Front(self._goals, rows[:, 1:] * self._signs + 0.0, solutions, history)

    def _counts_still(self) -> bool:
        """Whether what has just been evaluated came within the budget."""
        ledger = self._ledger
        if ledger.evaluations >= self._next_reading:
            self._readings.append((ledger.evaluations, ledger.clock.cpu()))
            self._next_reading = ledger.evaluations * _CLOCK_STEP
        return ledger.is_open()

    def _scored_again(self, truth: Truth, rows: Floats, solutions: list[Any]) -> tuple[Floats, list[Any]]:
        """One point shows whether the objectives repeat themselves. What evaluators gave is all replaced."""
        rescored = Archive(len(self._signs), len(rows) + 1)
        for row, solution in zip(rows, solutions if self.has_estimates else solutions[:1], strict=False):
            costs = truth(copy.deepcopy(solution))[0]
            if not all(map(same_objective, row[1:], costs)):
                seen, scored = (self._signs * [row[1:], costs]).tolist()
                raise InvalidSolution(
                    f"A solution of the front was valued at {seen} in the run but scores {scored} from "
                    "scratch. Run `heurena check` on the problem."
                )
            rescored.add(int(row[0]), costs, solution)
        if not self.has_estimates:
            return rows, solutions
        rows, kept = rescored.front()
        return rows, [each.copy() for each in kept]
