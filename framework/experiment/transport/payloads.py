"""What workers need for a study: its instances and solvers as pickles, with the user's code and files."""

from collections.abc import Mapping
from typing import NamedTuple

from heurena.hashing.sources import Module


class File(NamedTuple):
    """A file of the user's. If runs are `keyed` by its content, they must not read an edited one."""

    content: bytes
    executable: bool = False
    keyed: bool = True


class Payload(NamedTuple):
    """A pickled instance or solver, with the files that it names, by their absolute paths."""

    pickle: bytes
    files: Mapping[str, File]
    packages: tuple[str, ...] = ()
    """The top-level modules that its code uses, whose versions are recorded with each run."""

    @property
    def size(self) -> int:
        return len(self.pickle) + sum(len(file.content) for file in self.files.values())


class Code(NamedTuple):
    """What a worker needs before it can open any payload.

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


class Bundle(NamedTuple):
    """All the payloads of a study, by their places in the plan, and the code that opens them."""

    code: Code
    instances: Mapping[int, Payload]
    solvers: Mapping[int, Payload]
