"""The record of a study. Runs are only ever added; of several with one key, the last counts."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from heurena.errors import InputError
from heurena.experiment.storage import archive, schema
from heurena.experiment.storage.locking import locked, require_locks
from heurena.experiment.storage.plan import Plan, PlannedInstance, PlannedSolver
from heurena.experiment.transport.machine import this_machine
from heurena.experiment.transport.messages import FinishedRun, Record
from heurena.experiment.transport.payloads import Bundle

FILE_NAME = "study.sqlite"

_COLUMNS = ("instance", "solver", "budget", "seed", "execution", "machine", *Record._fields)
_INSERT = f"INSERT INTO runs ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"


class Execution(NamedTuple):
    """One of the times that a study was run into its folder. They are numbered from 1."""

    number: int
    started: str
    plan: Plan


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def executions(self) -> Iterator[Execution]:
        """Every execution, the latest first."""
        for (number,) in self._database.execute("SELECT id FROM executions ORDER BY id DESC").fetchall():
            query = "SELECT started, study FROM executions WHERE id = ?"
            started, study = self._database.execute(query, [number]).fetchone()
            yield Execution(number, started, Plan.model_validate(json.loads(study)))

    def last_by_first_release(self) -> int | None:
        """The number of the last execution that release 0.1.0 made. Only its plans name no release."""
        query = "SELECT max(id) FROM executions WHERE json_type(study, '$.release') IS NULL"
        number: int | None = self._database.execute(query).fetchone()[0]
        return number

    def bundle(self, execution: int) -> Bundle:
        """The code and files of the latest execution, or of `last_by_first_release`."""
        return archive.load(self._database, self._manifest(execution))

    def made_runs(self, execution: int) -> bool:
        return bool(
            self._database.execute("SELECT 1 FROM runs WHERE execution = ? LIMIT 1", [execution]).fetchone()
        )

    def machines(self) -> dict[int, dict[str, Any]]:
        rows = self._database.execute("SELECT id, facts FROM machines")
        return {number: json.loads(facts) for number, facts in rows}

    def origins(self) -> list[tuple[str, str, int, int]]:
        """Each instance's and solver's key, with each execution and machine that made runs of the two."""
        return self._database.execute(
            "SELECT DISTINCT instance, solver, execution, machine FROM runs"
        ).fetchall()

    def latest(
        self,
        instance: PlannedInstance,
        solver: PlannedSolver,
        columns: Sequence[str],
        *,
        seed: int | None = None,
        until: int | None = None,
    ) -> dict[int, tuple[Any, ...]]:
        """For each seed, or the one given, these columns of the last run of a solver on an instance.

        Runs that were made after the execution `until` are left out, and so are those that are outdated.
        """
        outdated = {*instance.outdated, *solver.outdated}
        rows = self._database.execute(
            f"SELECT seed, execution, machine, {', '.join(columns)} FROM runs "
            "WHERE instance = ? AND solver = ? AND budget = ? "
            "AND seed = coalesce(?, seed) AND execution <= coalesce(?, execution) ORDER BY id",
            (instance.key, solver.key, instance.budget_key, seed, until),
        )
        return {row[0]: row[3:] for row in rows if row[1:3] not in outdated}

    def start(self, plan: Plan, bundle: Bundle) -> int:
        """Make this the store's present study, and return the number of this execution."""
        started = datetime.now(UTC).isoformat(timespec="seconds")
        with self._transaction():
            row = (started, self._machine(this_machine()), json.dumps(plan.model_dump()))
            # Runs of 0.1.0 are recognised by their pickles, for as long as any may be wanted again.
            kept = [self._manifest(old)] if (old := self.last_by_first_release()) else []
            added = self._database.execute(
                "INSERT INTO executions (started, machine, study, cargo) VALUES (?, ?, ?, ?)",
                (*row, archive.save(self._database, bundle, kept)),
            )
        return added.lastrowid or 0

    def revise(self, execution: int, plan: Plan) -> None:
        """Replace the plan of an execution that grows in stages."""
        with self._transaction():
            self._database.execute(
                "UPDATE executions SET study = ? WHERE id = ?", (json.dumps(plan.model_dump()), execution)
            )

    def add(self, plan: Plan, execution: int, runs: Iterable[FinishedRun]) -> None:
        with self._transaction():
            for task, record, _, machine, _ in runs:
                instance = plan.instances[task.instance]
                key = (instance.key, plan.solvers[task.solver].key, instance.budget_key, task.seed)
                self._database.execute(_INSERT, (*key, execution, self._machine(machine), *record))

    def _manifest(self, execution: int) -> str:
        return str(
            self._database.execute("SELECT cargo FROM executions WHERE id = ?", [execution]).fetchone()[0]
        )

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
    require_locks(folder)
    # Asked before the lock too, so that a store which is refused gains not even a lock file.
    schema.format_of(path)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder), schema.explained(path):
        version = schema.format_of(path)
        with closing(schema.connect(path, "rwc")) as database:
            schema.migrate(database, version)
            # With a write-ahead log a commit need not wait for the disk, and readers block nobody.
            database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            try:
                yield Store(database)
            finally:
                # At rest the store is one file, which can be copied, or read from a read-only folder.
                # A reader that is still connected prevents the second step, but seldom the first.
                for step in ("wal_checkpoint(TRUNCATE)", "journal_mode = DELETE"):
                    with suppress(sqlite3.Error):
                        database.executescript(f"PRAGMA busy_timeout = 500; PRAGMA {step}")


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """The folder's store as it is at this moment, even while a study is adding to it; else an empty one."""
    path = folder / FILE_NAME
    if not (version := schema.format_of(path)):
        with writing(None) as empty:
            yield empty
        return
    with schema.explained(path), closing(_up_to_date(schema.open_to_read(path), version)) as database:
        database.execute("BEGIN")
        yield Store(database)


def latest_execution(store: Store, folder: Path) -> Execution:
    """The folder's present study, which must exist."""
    for execution in store.executions():
        if execution.plan.is_tuning:
            raise InputError(
                f"{folder} holds the runs of a tuning; see trials.csv there. Name the folder above it."
            )
        return execution
    raise InputError(f"{folder} holds no study ({FILE_NAME}). Name the folder that `heurena run` wrote.")


def _up_to_date(database: sqlite3.Connection, version: int) -> sqlite3.Connection:
    """An older store is migrated in a temporary copy, so that reading leaves it as it was."""
    if version == len(schema.MIGRATIONS):
        return database
    copy = sqlite3.connect("", isolation_level=None)
    with closing(database):
        database.backup(copy)
    schema.migrate(copy, version)
    return copy
