"""A current sequence, from which a solver values and takes moves on the run's account."""

import math
from collections.abc import Callable, Sequence
from operator import index, is_
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InvalidSolution, unknown
from heurena.hooks.finding import hook
from heurena.search import cursor as slots
from heurena.search import scans
from heurena.search.calling import calling
from heurena.search.compiling import is_compiled, loop, shortcut
from heurena.search.cursor import Cursor, copy_best
from heurena.search.evaluator import FullEvaluator
from heurena.search.moves import INSERTION, KINDS, SHIFT, SHIFT_REVERSED, SPLICE, Integers, Move
from heurena.search.neighbourhood import CANDIDATES, MAX_CANDIDATES

if TYPE_CHECKING:
    from heurena.core.judge import Judge
    from heurena.core.sequence import SequenceProblem

# A loop cannot read the clocks, so it gets evaluations in slices that take about this long.
_SLICE_SECONDS = 0.0005


class Walk:
    """Made by `run.walk(sequence)`. It works in costs: objectives, negated if the problem maximises.

    Every neighbour valued is one evaluation, and counts as found whether or not it is taken.
    """

    def __init__(
        self,
        problem: "SequenceProblem",
        judge: "Judge",
        rng: np.random.Generator,
        sequence: Any,
        *,
        incremental: bool,
        thorough: bool = False,
        referee: Callable[[Integers], float] | None = None,
        own: Any = None,
    ) -> None:
        """A `referee` values, counts and records each sequence itself, as constraints and noise need.

        An evaluator of the walk's `own` stands in for the problem's, and shares its `counts` with the cursor.
        """
        self._keeps_accounts = referee is None
        self._problem, self._ledger, self._is_pattern = problem, judge.ledger, problem is not judge.problem
        self._keeper: Any = judge.keeper
        self._sign = 1.0 if judge.goals else judge.sign
        self.best_pattern: tuple[float, Integers] = math.inf, np.empty(0, np.int64)
        """For a walk on a pattern, the least cost that it has met, and that pattern."""
        fast = own
        if incremental and referee is None and own is None:
            fast = (
                hook(problem, "thorough_evaluator")(judge.ledger.admit) if thorough else problem.evaluator()
            )
        self._incremental, self._compiled = fast is not None, is_compiled(fast)
        size = len(problem.items)
        self._whole = np.empty(size, np.int64)
        self._cursor = Cursor(
            evaluator=FullEvaluator(referee or problem.evaluate, judge.as_number) if fast is None else fast,
            sequence=self._whole,
            moves=np.empty((size + MAX_CANDIDATES, 4), np.int64),
            best=np.empty(size, np.int64),
            counts=np.zeros(slots.COUNTS, np.int64) if own is None else own.counts,
            costs=np.array(
                [math.inf, math.inf, -math.inf if self._is_pattern else judge.keeper.target, self._sign]
            ),
            found=np.empty((256, 2)),
            state=rng.bit_generator.random_raw(1),
        )
        self._built_ins_cursor = self._cursor
        if fast is None and incremental:
            # A user's loop may not compile, so it keeps the plain cursor. The two share all their state.
            compiled, self._objective = calling(referee or problem.evaluate, judge.as_number, size)
            if is_compiled(compiled):
                self._built_ins_cursor = self._cursor._replace(evaluator=compiled)
        self._slices: dict[loop, int] = {}
        self._driven: dict[loop, tuple[tuple[Any, ...], Any]] = {}
        self._scan_rows = scans.scan_rows.around(self._built_ins_cursor.evaluator)
        self._take_move = scans.take_move.around(self._built_ins_cursor.evaluator)
        self._scan = scans.Scan()
        self._every_place = np.arange(size)
        self._scanned = np.empty((0, 4), np.int64), np.empty(0)
        self.jump(sequence)

    @property
    def sequence(self) -> Integers:
        """A copy of the current sequence."""
        return self._cursor.sequence.copy()

    @property
    def cost(self) -> float:
        """The cost of the current sequence."""
        return self._cursor.costs.item(slots.CURRENT)

    @property
    def best_cost(self) -> float:
        """The lowest cost of the whole run so far."""
        return float(self._keeper.shown_cost)

    @property
    def has_candidates(self) -> bool:
        """Whether the problem proposes moves of its own, so that `scan("candidates")` finds any."""
        return hasattr(self._cursor.evaluator, "candidates")

    def jump(self, sequence: Any) -> float:
        """Go to any sequence, for one evaluation, and return its cost.

        Where the problem is `partial` it may lack items; such a sequence is never the run's best.
        """
        ledger = self._ledger
        with ledger.lock:
            ledger.admit()
            self._stand_on(sequence)
            cost = self._sign * float(self._cursor.evaluator.reset(self._cursor.sequence))
            ledger.evaluations += self._keeps_accounts
            self._cursor.costs[slots.CURRENT] = cost
            if not cost >= self._bar():
                self._improve(self._cursor.sequence, [(ledger.evaluations, 0.0, cost)])
        return cost

    def go_back(self, sequence: Any, cost: float) -> None:
        """Return to a sequence whose cost is known, which takes no evaluation."""
        self._stand_on(sequence)
        if self._keeps_accounts:
            self._cursor.evaluator.reset(self._cursor.sequence)
        self._cursor.costs[slots.CURRENT] = cost

    def scan(
        self, move: str, places: Sequence[int] | Integers | None = None
    ) -> tuple[Integers, NDArray[Any]]:
        """Value every neighbour by one of the four moves, or the problem's `candidates`.

        With `places`, only the moves that start there. Returns a row (kind, i, j, length) for each
        move, and their costs; the next scan overwrites both.
        """
        kind = CANDIDATES if move == "candidates" else KINDS.get(move)
        if kind is None:
            raise ValueError(unknown("move", move, [*KINDS, "candidates"]))
        size = len(self._cursor.sequence)
        rows = self._every_place if places is None else np.array(places, np.int64)
        if places is not None and len(rows) and not 0 <= rows.min() <= rows.max() < size:
            raise IndexError(f"places count from 0 to {size - 1}.")
        room = len(rows) * (MAX_CANDIDATES if kind == CANDIDATES else size)
        if room > len(self._scanned[1]):
            self._scanned = np.empty((room, 4), np.int64), np.empty(room)
        moves, costs = self._scanned
        scan = self._scan
        scan.row = scan.listed = scan.valued = 0
        self._scan_rows = self._drive(scans.scan_rows, self._scan_rows, (kind, rows, scan, moves, costs))
        return moves[: scan.valued], costs[: scan.valued]

    def take(self, move: Sequence[int] | Integers, cost: float) -> None:
        """Make a move, given with its cost as `scan` returned them."""
        self._take_move(self._built_ins_cursor, *self._checked(move), float(cost))
        self._take_move = shortcut(self._take_move)

    def drive(self, body: loop, *arguments: Any) -> None:
        """Call a `@loop` with the cursor and these arguments, again and again until it returns True.

        How the evaluations are sliced depends on the clock, so the loop must go on exactly where it
        left off, from what it noted in its arguments.
        """
        earlier, function = self._driven.get(body, ((), None))
        if function is None or len(earlier) != len(arguments) or not all(map(is_, earlier, arguments)):
            function = body.around(self._cursor_for(body).evaluator)
        self._driven[body] = arguments, self._drive(body, function, arguments)

    def _drive(self, body: loop, function: Callable[..., bool], arguments: tuple[Any, ...]) -> Any:
        """Returns the quickest way to call the loop again with arguments of the same types."""
        ledger, cursor = self._ledger, self._cursor_for(body)
        counts, done = cursor.counts, False
        while not done:
            allowance = self._slices.get(body, 16 if self._compiled else 1)
            # Walks in several threads take turns, a slice at a time.
            with ledger.lock:
                counts[slots.USED], counts[slots.ALLOWED] = 0, min(allowance, ledger.admit())
                cursor.costs[slots.BEST] = self._bar()
                began = perf_counter()
                done = function(cursor, *arguments)
                seconds = perf_counter() - began
                function = shortcut(function)
                used = counts.item(slots.USED)
                self._settle(used, seconds)
            if seconds > _SLICE_SECONDS or used == allowance:
                self._slices[body] = max(1, min(4 * allowance, int(used * _SLICE_SECONDS / (seconds + 1e-9))))
        return function

    def _cursor_for(self, body: loop) -> Cursor:
        return self._built_ins_cursor if body.is_built_in else self._cursor

    def _settle(self, used: int, seconds: float) -> None:
        """Enter a slice in the run's accounts, spreading its time evenly over its evaluations."""
        ledger, cursor = self._ledger, self._cursor
        before = ledger.evaluations
        ledger.evaluations += used * self._keeps_accounts
        ledger.by_moves += used * self._incremental
        ledger.compiled += used * self._compiled
        if found := cursor.counts.item(slots.FOUND):
            cursor.counts[slots.FOUND] = 0
            if cursor.counts[slots.OWED]:
                copy_best(cursor.sequence, cursor.best, cursor.counts)
            # The first call of a loop also loads it, which is no time of the run's.
            each = min(seconds, 2 * _SLICE_SECONDS) / used
            steps = [
                (before + int(at), (used - at) * each, cost) for at, cost in cursor.found[:found].tolist()
            ]
            self._improve(cursor.best, steps)

    def _improve(self, sequence: Integers, steps: list[tuple[int, float, float]]) -> None:
        if not math.isfinite(cost := steps[-1][2]):
            self._ledger.refuse(f"The objective of a solution is {self._sign * cost}.")
        if self._is_pattern:
            self.best_pattern = cost, sequence.copy()
        elif self._keeps_accounts:
            self._keeper.improve(sequence.copy(), steps)

    def _bar(self) -> float:
        """The cost to beat for a new best, which a partial sequence never can."""
        if len(self._cursor.sequence) < len(self._whole):
            return -math.inf
        return self.best_pattern[0] if self._is_pattern else self.best_cost

    def _stand_on(self, sequence: Any) -> None:
        try:
            valid = self._problem._validate_part(sequence)
        except InvalidSolution as fault:
            self._ledger.refuse(f"The solver offered an invalid solution: {fault}")
        if len(valid) != len(self._cursor.sequence):
            self._cursor = self._cursor._replace(sequence=self._whole[: len(valid)])
            self._built_ins_cursor = self._built_ins_cursor._replace(sequence=self._cursor.sequence)
            self._every_place = np.arange(len(valid))
        self._cursor.sequence[:] = valid

    def _checked(self, fields: Sequence[int] | Integers) -> tuple[int, int, int, int]:
        """Kernels check no bounds, so a move from outside is checked here."""
        kind, i, j, length = fields.tolist() if isinstance(fields, np.ndarray) else map(index, fields)
        shifts = kind in (SHIFT, SHIFT_REVERSED) and self.has_candidates
        inside = min(i, j) >= 0 and max(i, j) + length <= len(self._cursor.sequence) - (kind == SPLICE)
        ordered = i < j or (i == j if kind == SPLICE else i > j and (shifts or kind == INSERTION))
        if not (inside and ordered and (length >= 1 if shifts else length == 1 and kind in KINDS.values())):
            move = Move(kind, i, j, length)
            raise ValueError(f"{move} is no move on a sequence of {len(self._cursor.sequence)} items.")
        return kind, i, j, length
