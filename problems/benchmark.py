"""What the standard problems have in common: best-known values, found by content."""

import csv
from functools import cache, cached_property
from importlib.resources import files
from typing import ClassVar, NamedTuple

import heurena


class Record(NamedTuple):
    """A published instance, and the best objective that anyone has reported for it."""

    instance: str
    value: float
    proven: bool


class Benchmark(heurena.SequenceProblem):
    """A problem whose package has a `best_known.csv`.

    A subclass with its own `evaluate` is another problem, and inherits neither values nor evaluator.
    """

    _package: ClassVar[str]

    @cached_property
    def best_known(self) -> float | None:  # type: ignore[override]
        return self._record.value if self._record else None

    @cached_property
    def optimum(self) -> float | None:  # type: ignore[override]
        return self._record.value if self._record and self._record.proven else None

    @property
    def _record(self) -> Record | None:
        return _records(self._package).get(self.fingerprint) if self._standard else None

    @property
    def _standard(self) -> bool:
        return type(self).evaluate.__module__.startswith(f"{self._package}.")


@cache
def _records(package: str) -> dict[str, Record]:
    lines = files(package).joinpath("best_known.csv").read_text(encoding="utf-8").splitlines()
    return {
        row["fingerprint"]: Record(row["instance"], float(row["value"]), row["proven"] == "yes")
        for row in csv.DictReader(lines)
    }
