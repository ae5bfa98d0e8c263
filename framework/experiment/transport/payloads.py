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
    own: tuple[str, ...] = ()
    """Those of an instance's members that have the name and the form of a hook, but are its author's own."""

    @property
    def size(self) -> int:
        return len(self.pickle) + sum(len(file.content) for file in self.files.values())


class Address(NamedTuple):
    """Where a value is kept: under a `name` in a module, or in the class or function at a `path` in that."""

    module: str
    path: str
    name: str

    def __str__(self) -> str:
        return ".".join(filter(None, self))


class Code(NamedTuple):
    """What a worker needs before it can open any payload.

    Attributes:
        folder: Where the study's relative paths start.
        search_path: The parent's `sys.path`, which a worker searches after its own.
        plugins: Those of the `modules` that are run first.
        created: The pickled classes of DEAP's `creator`, which scripts make as a side effect.
        assigned: What the script has set on its modules: their names, and the values by address.
    """

    folder: str
    search_path: list[str]
    modules: Mapping[str, Module]
    plugins: list[str]
    created: list[bytes]
    assigned: Payload | None = None


class Bundle(NamedTuple):
    """All the payloads of a study, by their places in the plan, and the code that opens them."""

    code: Code
    instances: Mapping[int, Payload]
    solvers: Mapping[int, Payload]
