"""The record of a study. Runs are only ever added; of several with one key, the last counts."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from heurena.errors import InputError
from heurena.experiment import archive, schema
from heurena.experiment.cargo import Cargo, Record
from heurena.experiment.machine import this_machine
from heurena.experiment.plan import Plan, PlannedInstance, PlannedSolver
from heurena.experiment.seat import Ended

FILE_NAME = "study.sqlite"

_COLUMNS = ("instance", "solver", "budget", "seed", "execution", "machine", *Record._fields)
_INSERT = f"INSERT INTO runs ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def plan(self) -> Plan | None:
        """The study as it was last started."""
        row = self._database.execute("SELECT study FROM executions ORDER BY id DESC LIMIT 1").fetchone()
        return Plan.model_validate(json.loads(row[0])) if row else None

    def cargo(self) -> Cargo:
        row = self._database.execute("SELECT cargo FROM executions ORDER BY id DESC LIMIT 1").fetchone()
        return archive.load(self._database, row[0])

    def machines(self) -> dict[int, dict[str, Any]]:
        rows = self._database.execute("SELECT id, facts FROM machines")
        return {number: json.loads(facts) for number, facts in rows}

    def latest(
        self,
        instance: PlannedInstance,
        solver: PlannedSolver,
        columns: Sequence[str],
        seed: int | None = None,
    ) -> dict[int, tuple[Any, ...]]:
        """For each seed, or the one given, these columns of the last run of a solver on an instance."""
        rows = self._database.execute(
            f"SELECT seed, {', '.join(columns)} FROM runs "
            "WHERE instance = ? AND solver = ? AND budget = ? AND seed = coalesce(?, seed) ORDER BY id",
            (instance.key, solver.key, instance.budget_key, seed),
        )
        return {row[0]: row[1:] for row in rows}

    def start(self, plan: Plan, cargo: Cargo) -> int:
        """Make this the store's present study, and return the number of this execution."""
        started = datetime.now(UTC).isoformat(timespec="seconds")
        with self._transaction():
            row = (started, self._machine(this_machine()), json.dumps(plan.model_dump()))
            added = self._database.execute(
                "INSERT INTO executions (started, machine, study, cargo) VALUES (?, ?, ?, ?)",
                (*row, archive.save(self._database, cargo)),
            )
        return added.lastrowid or 0

    def add(self, plan: Plan, execution: int, runs: Iterable[Ended]) -> None:
        with self._transaction():
            for task, record, _, machine in runs:
                instance = plan.instances[task.instance]
                key = (instance.key, plan.solvers[task.solver].key, instance.budget_key, task.seed)
                self._database.execute(_INSERT, (*key, execution, self._machine(machine), *record))

    def _machine(self, facts: str) -> int | None:
        row = self._database.execute("SELECT id FROM machines WHERE facts = ?", [facts]).fetchone()
        return (
            row[0]
            if row
            else self._database.execute("INSERT INTO machines VALUES (NULL, ?)", [facts]).lastrowid
        )

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._database.execute("BEGIN IMMEDIATE")
        with self._database:
            yield


@contextmanager
def writing(folder: Path | None) -> Iterator[Store]:
    """The folder's store, made if need be and closed to other writers; without a folder, one in memory."""
    if folder is None:
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
            schema.migrate(database, 0)
            yield Store(database)
        return
    path = folder / FILE_NAME
    # Asked before the lock too, so that a store which is refused gains not even a lock file.
    schema.format_of(path)
    folder.mkdir(parents=True, exist_ok=True)
    with schema.locked(folder), schema.explained(path):
        version = schema.format_of(path)
        with closing(schema.connect(path, "rwc")) as database:
            schema.migrate(database, version)
            # With a write-ahead log a commit need not wait for the disk, and readers block nobody.
            database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            try:
                yield Store(database)
            finally:
                # At rest the store is one file, which can be copied, or read from a read-only folder.
                with suppress(sqlite3.Error):
                    database.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")


@contextmanager
def reading(folder: Path) -> Iterator[tuple[Store, Plan]]:
    """The folder's store as it is at this moment, even while a study is adding to it, and its study."""
    path = folder / FILE_NAME
    missing = InputError(f"{folder} holds no study ({FILE_NAME}). Name the folder that `heurena run` wrote.")
    if not (version := schema.format_of(path)):
        raise missing
    with schema.explained(path), closing(_up_to_date(schema.open_to_read(path), version)) as database:
        database.execute("BEGIN")
        store = Store(database)
        if (plan := store.plan()) is None:
            raise missing
        yield store, plan


def _up_to_date(database: sqlite3.Connection, version: int) -> sqlite3.Connection:
    """An older store is migrated in a temporary copy, so that reading leaves it as it was."""
    if version == len(schema.MIGRATIONS):
        return database
    copy = sqlite3.connect("", isolation_level=None)
    with closing(database):
        database.backup(copy)
    schema.migrate(copy, version)
    return copy
