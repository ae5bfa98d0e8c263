"""An algorithm with its parameters."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic_core import PydanticUndefined

from heurena.core.budget import Budget
from heurena.core.parameters import Parameters
from heurena.core.problem import Problem
from heurena.core.sequence import SequenceProblem
from heurena.core.vector import VectorProblem
from heurena.hooks.declaring import OF_SOLVERS, declare

if TYPE_CHECKING:
    from heurena.core.run import Run


class Solver(Parameters):
    """An algorithm. Its parameters are typed fields, or the arguments of a plain `__init__`.

    Only `solve` is required. The keyword `hooks` is as for a problem. Each run gets a copy of its own, so
    whatever `solve` stores on `self` ends with the run.
    """

    counts_evaluations: ClassVar[bool] = True
    """False where the search happens out of the run's sight; its evaluations are recorded as unknown."""
    multi_objective: ClassVar[bool | None] = None
    """True if the solver needs several objectives, and False if it needs one. With None it takes either."""

    def __init_subclass__(cls, *, hooks: Iterable[str] | None = None, **others: Any) -> None:
        super().__init_subclass__(**others)
        declare(cls, hooks, OF_SOLVERS)

    def __new__(cls, *_: Any, **__: Any) -> Self:
        """Set up what pydantic's `__init__` would, for a subclass whose own does not call that."""
        self = super().__new__(cls)
        if cls.__pydantic_custom_init__:
            declared = cls.__private_attributes__.items()
            private = {name: held.default for name, held in declared if held.default is not PydanticUndefined}
            fields: dict[str, Any] = {"__dict__": {}, "__pydantic_fields_set__": set()}
            self.__setstate__(fields | {"__pydantic_private__": private if declared else None})
        return self

    @abstractmethod
    def solve(self, run: Run) -> None:
        """Search through `run`, which ends the solver when the budget is spent."""

    @classmethod
    def takes(cls, problem: type[Problem]) -> bool:
        """Whether the solver can work on this kind of problem."""
        return True

    def check_fit(self, problem: Problem, budget: Budget) -> None:
        """Raise `InputError` if these parameters do not suit this instance or budget."""

    def default_budget(self, problem: Problem) -> Budget:
        """What `solve` spends when it is given no limit: enough for small instances, seconds for any."""
        if isinstance(problem, VectorProblem):
            return Budget(evaluations=10_000 * problem.dimension, cpu_seconds=3)
        size = len(problem.items) if isinstance(problem, SequenceProblem) else 10
        return Budget(evaluations=5000 * size**2, cpu_seconds=3)

    def tuning_space(self, problem: Problem) -> dict[str, Any]:
        """What `tune` varies on such an instance, as a study writes it, beside any field with two bounds."""
        return {}

    def content(self) -> object:
        """Whatever else decides the results, beside parameters and source; stored runs are keyed by it."""
        return None

    def __setattr__(self, name: str, value: Any) -> None:
        if name in type(self).model_fields or name.startswith("_"):
            super().__setattr__(name, value)
        else:
            object.__setattr__(self, name, value)
