"""Problems whose solutions are permutations with repeated items."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from heurena.core.problem import Default, Problem
from heurena.errors import InputError, InvalidSolution, unknown
from heurena.hooks.finding import hook
from heurena.words import split_words

if TYPE_CHECKING:
    from heurena.search import Evaluator

# The clocks are not read while a batch is checked.
_MOST_BATCH_CELLS = 100_000


class SequenceProblem(Problem):
    """A problem whose solutions are orders of `items`, as integer arrays. Items may repeat.

    Only `items` and `evaluate` are required.
    """

    default_solver: ClassVar[str] = "annealing"
    partial: ClassVar[bool] = False
    """Whether `evaluate` and the evaluator also take sequences that hold only some of the items."""
    moves: ClassVar[tuple[str, ...]] = ("swap", "insertion", "inversion")
    """The moves that suit the problem, for solvers that may choose; `candidates` are the evaluator's own."""
    heat: ClassVar[float] = 1.0
    """The share of its usual heat that annealing applies; little, where moves along plateaus do the work."""
    by_adjacency: ClassVar[bool] = False
    """Whether all that counts is which items stand side by side, so that a move matters only at its cuts."""

    size: Any = Default(lambda problem: len(problem.items))
    items: Any
    """The integers to order, each as often as it is demanded."""
    names: Sequence[str | int] | None = None
    """What users call item 0, 1, 2 and so on; by default, items stand for themselves."""

    def evaluator(self) -> Evaluator | None:
        """A new object that values moves faster than `evaluate` can, if the problem has one."""
        return None

    def thorough_evaluator(self, checkpoint: Callable[[], object]) -> Evaluator | None:
        """One for long searches, which takes a while to find better candidates, calling `checkpoint`."""
        return self.evaluator()

    def evaluators(self) -> Sequence[Evaluator] | None:
        """The same for each of several objectives. They are used if all are compiled."""
        return None

    def pattern_evaluator(self, repeats: int) -> Evaluator | None:
        """The same for a pattern that is repeated so often. Its values may be estimates."""
        return None

    def random_solution(self, rng: np.random.Generator) -> NDArray[np.int64]:
        return rng.permutation(self._sorted_items)

    def validate(self, solution: Any) -> NDArray[np.int64]:
        sequence = _as_integers(solution)
        ordered = sequence.copy()
        ordered.sort()
        if ordered.tobytes() != self._sorted_items.tobytes():
            raise InvalidSolution(self._unmet_demands(sequence))
        return sequence

    def to_list(self, solution: Any) -> list[Any]:
        items: list[int] = np.asarray(solution).tolist()
        return items if self.names is None else [self.names[item] for item in items]

    def from_list(self, words: str | Iterable[Any]) -> NDArray[np.int64]:
        every = np.unique(self._sorted_items).tolist() if self.names is None else range(len(self.names))
        known = {str(name): item for name, item in zip(self.to_list(every), every, strict=True)}
        texts = split_words(words, known) if isinstance(words, str) else [str(word) for word in words]
        for place, text in enumerate(texts, start=1):
            if text not in known:
                raise InvalidSolution(f"place {place} of the sequence: {unknown('name', text, known)}")
        return np.array([known[text] for text in texts], dtype=np.int64)

    @cached_property
    def _sorted_items(self) -> NDArray[np.int64]:
        items = np.asarray(getattr(self, "items", ()))
        if items.ndim != 1 or items.size == 0 or items.dtype.kind not in "iu":
            raise InputError(
                f"{type(self).__name__}.items must be one or more integers, such as [0, 0, 1, 2]. "
                "What users call them goes in `names`."
            )
        return np.sort(items.astype(np.int64))

    def _validate_part(self, solution: Any) -> NDArray[np.int64]:
        """As `validate`, but where the problem is `partial` the sequence may lack items."""
        sequence, every = _as_integers(solution), self._sorted_items
        if not (self.partial and 0 < len(sequence) < len(every)):
            self.validate(sequence)
            return sequence
        ordered = np.sort(sequence)
        # The k-th copy of an item must meet the k-th copy among all the items.
        twins = every.searchsorted(ordered) + np.arange(len(ordered)) - ordered.searchsorted(ordered)
        if twins.max() >= len(every) or (every[twins] != ordered).any():
            raise InvalidSolution(self._unmet_demands(sequence))
        return sequence

    def _unmet_demands(self, sequence: NDArray[np.int64]) -> str:
        wanted, given = Counter(self._sorted_items.tolist()), Counter(sequence.tolist())
        wrong = [item for item in sorted(wanted | given) if wanted[item] != given[item]]
        names = dict(enumerate(self.names or ()))
        counts = (f"{given[item]} of {names.get(item, item)}, not {wanted[item]}" for item in wrong[:6])
        more = f"; and {len(wrong) - 6} more are off" if len(wrong) > 6 else ""
        return f"the sequence does not meet the demands: it has {'; '.join(counts)}{more}."


class Pattern(SequenceProblem):
    """The part of a problem's items that makes up all of them when it is repeated."""

    def __init__(self, problem: SequenceProblem, repeats: int) -> None:
        self._problem, self._repeats = problem, repeats
        self.items = problem._sorted_items[::repeats]
        if not np.array_equal(np.repeat(self.items, repeats), problem._sorted_items):
            raise ValueError(f"the items are not {repeats} repeats of a pattern.")

    def evaluate(self, solution: Any) -> Any:
        return self._problem.evaluate(np.tile(solution, self._repeats))

    def evaluator(self) -> Evaluator | None:
        return hook(self._problem, "pattern_evaluator")(self._repeats)  # type: ignore[no-any-return]


def valid_batch(problem: Problem, solutions: Any) -> NDArray[np.int64] | None:
    """A copy of a list of sequences, if one sort shows that all are valid, which is quicker than one each."""
    if getattr(problem.validate, "__func__", None) is not SequenceProblem.validate:
        return None
    items = problem._sorted_items  # type: ignore[attr-defined]
    if not (
        isinstance(solutions, list | np.ndarray) and 0 < len(solutions) * len(items) <= _MOST_BATCH_CELLS
    ):
        return None
    try:
        rows = np.array(solutions, order="C")
    except (TypeError, ValueError):
        return None
    fits = rows.dtype == np.int64 and rows.shape[1:] == items.shape
    return rows if fits and (np.sort(rows, axis=1) == items).all() else None


def _as_integers(solution: Any) -> NDArray[np.int64]:
    try:
        given = np.asarray(solution)
    except ValueError:
        given = np.empty(())
    if given.ndim != 1 or (given.dtype.kind not in "iu" and given.size):
        raise InvalidSolution(f"a sequence is a flat array of integers, not {solution!r:.80}.")
    # One layout for all, since a kernel is compiled again for each layout that it meets.
    return given if given.dtype == np.int64 and given.flags.carray else np.array(given, np.int64)
