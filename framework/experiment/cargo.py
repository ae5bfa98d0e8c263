"""What travels to a worker, and what comes back."""

from collections.abc import Mapping
from typing import NamedTuple


class Module(NamedTuple):
    """A Python file of the user's, as it was when the study started."""

    path: str
    source: bytes

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")


class File(NamedTuple):
    """A file of the user's. If runs are `keyed` by its content, they must not read an edited one."""

    content: bytes
    executable: bool = False
    keyed: bool = True


class Parcel(NamedTuple):
    """A pickled instance or solver, with the files that it names, by their absolute paths."""

    pickle: bytes
    files: Mapping[str, File]

    @property
    def size(self) -> int:
        return len(self.pickle) + sum(len(file.content) for file in self.files.values())


class Code(NamedTuple):
    """What a worker needs before it can open any parcel.

    Attributes:
        folder: Where the study's relative paths start.
        search_path: The parent's `sys.path`, which a worker searches after its own.
        plugins: Those of the `modules` that are run first.
        created: The pickled classes of DEAP's `creator`, which scripts make as a side effect.
    """

    folder: str
    search_path: list[str]
    modules: Mapping[str, Module]
    plugins: list[str]
    created: list[bytes]


class Cargo(NamedTuple):
    """The parcels go by their places in the plan."""

    code: Code
    instances: Mapping[int, Parcel]
    solvers: Mapping[int, Parcel]


class Limits(NamedTuple):
    budget: Mapping[str, float]
    timeout_seconds: float | None
    memory_megabytes: float | None


class Order(NamedTuple):
    """One run for a worker. A parcel is None if the worker holds it already."""

    instance: int
    solver: int
    seed: int
    limits: Limits
    instance_parcel: Parcel | None
    solver_parcel: Parcel | None
    forget_instances: bool


class Record(NamedTuple):
    """A run as it is stored: `notes` is JSON, and `trace` holds rows of three little-endian doubles."""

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


class Reply(NamedTuple):
    """A worker's answer to an order. It is `spent` if the run left behind what could harm the next."""

    record: Record
    peak_megabytes: float
    spent: bool
