"""From a study's `solvers` to labelled solver objects."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from heurena.core.solver import Solver
from heurena.errors import InputError, unknown
from heurena.experiment.config.grids import Point, chosen_label, expand, tell_apart
from heurena.experiment.config.settings import placed
from heurena.loading import registry
from heurena.loading.solving import as_solver


@dataclass(kw_only=True)
class SolverPoint(Point):
    """`solver` was made from `kind`, a name, class or object, and these `values`."""

    solver: Solver
    kind: Any
    values: dict[str, Any]
    folder: Path
    warnings: list[str] = field(default_factory=list)

    @property
    def fixed(self) -> set[str]:
        """The parameters that the study sets."""
        return {*self.values, *(self.traits[0] if isinstance(self.kind, Solver) else ())}

    def stated(self, names: Collection[str]) -> dict[str, Any]:
        """These parameters, with their values. None is left out only where it is the default."""
        fields = type(self.solver).model_fields
        unsaid = {name for name, field in fields.items() if field.default is None}
        return {name: x for name, x in self.solver if name in names and not (x is None and name in unsaid)}

    def changed(self, changes: Mapping[str, Any]) -> "SolverPoint":
        """The same entry, under the same label, with other values of these parameters."""
        values = self.values | dict(changes)
        solver = as_solver(self.kind, values, {"folder": self.folder})
        return replace(self, solver=solver, values=values, warnings=[])


def resolve_solvers(entries: Sequence[Any], folder: Path) -> list[SolverPoint]:
    points: list[SolverPoint] = []
    for number, entry in enumerate(entries, start=1):
        with placed(place := f"[[solvers]] entry {number}"):
            points += _points(dict(entry) if isinstance(entry, Mapping) else {"solver": entry}, folder, place)
    tell_apart(points, "solver")
    return points


def take_required(keys: dict[str, Any], key: str) -> Any:
    """Remove and return the key that says what an entry is."""
    if key not in keys:
        hints = (unknown("key", given, [key]) for given in keys)
        misspelt = next((hint for hint in hints if "Did you mean" in hint), None)
        raise InputError(misspelt or f"the key {key!r} is required. `heurena list` shows the {key}s.")
    return keys.pop(key)


def _points(keys: dict[str, Any], folder: Path, place: str) -> Iterator[SolverPoint]:
    given, label = take_required(keys, "solver"), chosen_label(keys.pop("label", None))
    several = isinstance(given, list | tuple) and len(given) > 0
    for kind in given if several else [given]:
        cls = _solver_class(kind)
        name = registry.name_of(cls)
        for values, varied in expand(keys, cls, folder):
            solver = as_solver(kind, values, {"folder": folder})
            yield SolverPoint(
                place=place,
                stem=label or name,
                named=label is not None,
                shown={"solver": name, **varied} if label and several else varied,
                traits=[
                    {
                        key: value
                        for key, value in solver
                        if key in solver.model_fields_set or key not in cls.model_fields
                    }
                ],
                solver=solver,
                kind=kind,
                values=values,
                folder=folder,
            )


def _solver_class(given: Any) -> type[Solver]:
    cls = registry.find("solver", given) if isinstance(given, str) else given
    cls = cls if isinstance(cls, type) else type(cls)
    if not issubclass(cls, Solver):
        raise InputError(f"solver = {given!r:.60}: give a solver's name, or from Python a Solver.")
    return cls
