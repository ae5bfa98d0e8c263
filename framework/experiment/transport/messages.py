"""What a study asks of a worker for one run, and what comes back."""

from collections.abc import Mapping
from typing import NamedTuple

from heurena.experiment.transport.payloads import Payload

ANSWERED = ("ok", "infeasible")
"""The statuses of runs that went as they should. Any other run is made again when its study is resumed."""
REFEREES_NOTES = "(referee)"
"""The key of a record's notes under which the result's `incidents` are kept."""


class Task(NamedTuple):
    """A run to be made; `instance` and `solver` are places in the plan's lists."""

    instance: int
    solver: int
    repetition: int
    seed: int


class Limits(NamedTuple):
    """What a run on one instance may spend, and when its worker is killed."""

    budget: Mapping[str, float]
    timeout_seconds: float | None
    memory_megabytes: float | None


class Request(NamedTuple):
    """One run for a worker. A payload is None if the worker holds it already."""

    instance: int
    solver: int
    seed: int
    limits: Limits
    instance_payload: Payload | None
    solver_payload: Payload | None
    forget_instances: bool


class Record(NamedTuple):
    """A run as it is stored: `notes` is JSON, and `trace` holds rows of three little-endian doubles.

    A good run on several objectives has a packed `front` in place of an objective, a solution and a trace.
    """

    status: str
    objective: float | None = None
    evaluations: int | None = None
    cpu_seconds: float | None = None
    wall_seconds: float | None = None
    stopped: str | None = None
    implementation: str | None = None
    solution: str | None = None
    notes: str | None = None
    error: str | None = None
    trace: bytes = b""
    front: bytes | None = None


class Reply(NamedTuple):
    """A worker's answer to a request. It `needs_replacing` if the run left what could harm the next."""

    record: Record
    peak_megabytes: float
    needs_replacing: bool
    files: tuple[tuple[str, str], ...]
    """The data files that the run read, each with its hash."""


class FinishedRun(NamedTuple):
    """A run that has ended; `machine` is JSON, and `seconds` include loading and the way to the worker."""

    task: Task
    record: Record
    printed: str
    machine: str
    seconds: float
