"""Stored runs that have the right key, but no longer say what a run would give today.

A key leaves out some details, since the keys of released stores must stay as they are. It cannot cover the
data files that a run reads either, which are known only afterwards. So each plan records its details, and
each run its files and libraries, and this module compares those with today's.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import cache, cached_property
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from heurena.experiment.planning.keys import DATA, MEANING, meaning_in_release
from heurena.experiment.storage.plan import Entry, Origin, Plan
from heurena.experiment.storage.store import Store
from heurena.experiment.transport.machine import file_hash, versions


class History:
    """The runs that a store holds now. `folder` is where the study's paths start."""

    def __init__(self, store: Store, folder: Path) -> None:
        self._store, self._machines = store, store.machines()
        self._executions = {each.number: each for each in reversed(list(store.executions()))}
        self._details: dict[str, dict[int, dict[str, str] | None]] = defaultdict(dict)
        for number, _, plan in self._executions.values():
            for entry in (*plan.instances, *plan.solvers):
                self._details[entry.key][number] = entry.details
        self._hash = cache(lambda path: _hash_if_there(folder / path))

    def reviewed(self, plan: Plan) -> Plan:
        """The plan, with the origins of the runs that no longer count for each instance and solver."""
        parts = {
            part: [
                entry.model_copy(update={"outdated": self._outdated(entry)}) for entry in getattr(plan, part)
            ]
            for part in ("instances", "solvers")
        }
        return plan.model_copy(update=parts)

    def changed_details(self, entry: Entry, execution: int) -> list[str]:
        """In which details an instance or a solver differs from what it was in an execution."""
        now, known = entry.details or {}, self._details[entry.key]
        if (then := known.get(execution, now)) is None:
            # An earlier release recorded none. Its runs are taken to have the data that were met next.
            later = next((details for details in known.values() if details is not None), now)
            release = self._executions[execution].plan.release
            then = {
                part: meaning_in_release(release, part, now[part]) for part in now if part.startswith(MEANING)
            }
            then |= {DATA: later[DATA]} if DATA in later else {}
        return [part for part in now | then if now.get(part) != then.get(part)]

    def changed_files(self, machine: int) -> list[str]:
        """Those that a run has read and that are now different. One that is missing cannot be compared."""
        files = self._machines[machine].get("files", {})
        return [path for path, hashed in files.items() if self._hash(path) not in (hashed, None)]

    def cautions(self, machines: Iterable[int]) -> Iterator[str]:
        """What the user should know of the runs that are reused, which were made on these."""
        used: dict[str, dict[str, None]] = defaultdict(dict)
        missing: dict[str, None] = {}
        for machine in (self._machines[number] for number in sorted(machines) if number in self._machines):
            missing |= {path: None for path in machine.get("files", ()) if self._hash(path) is None}
            for name, then in machine["versions"].items():
                # The revisions of built-ins say whether Heurena's own upgrade matters.
                if name != "heurena" and _installed(name) not in (then, None):
                    used[name][then] = None
        for name, earlier in used.items():
            yield (
                f"Stored runs used {name} {' and '.join(earlier)}, and {_installed(name)} is installed. "
                "They are reused; to make them all with one version, run the study into a new folder."
            )
        for path in missing:
            yield f"Stored runs read {path}, which is not there now. They are reused."

    def before_records(self, plan: Plan) -> float | None:
        """When the first of the plan's runs were made, if that was by a release that recorded no files."""
        for number, started, _ in self._executions.values():
            kept = (x for x in plan.instances if self._details[x.key].get(number, {}) is None)
            if any(number not in {origin.execution for origin in x.outdated} for x in kept):
                # The store has whole seconds.
                return datetime.fromisoformat(started).timestamp() + 1
        return None

    def _outdated(self, entry: Entry) -> list[Origin]:
        executions = {number for number in self._details[entry.key] if self.changed_details(entry, number)}
        machines = self._machines_with_changed_files
        origins = self._origins[entry.key] if executions or machines else ()
        return sorted(x for x in origins if x.execution in executions or x.machine in machines)

    @cached_property
    def _machines_with_changed_files(self) -> set[int]:
        return set(filter(self.changed_files, self._machines))

    @cached_property
    def _origins(self) -> dict[str, set[Origin]]:
        """By the key of an instance or a solver. Runs that are made from now on are never outdated."""
        origins = defaultdict(set)
        for instance, solver, execution, machine in self._store.origins():
            for key in (instance, solver) if execution in self._executions else ():
                origins[key].add(Origin(execution, machine))
        return origins


def _hash_if_there(path: Path) -> str | None:
    with suppress(OSError):
        return file_hash(path)
    return None


@cache
def _installed(package: str) -> str | None:
    with suppress(PackageNotFoundError):
        return versions().get(package) or version(package)
    return None
