"""Child processes that can always be ended, and that never outlive Heurena.

A command goes in. Out comes a running process with its pipes, its use of CPU and memory, and how it ended.
This is the one supervisor behind a study's workers, the trials of `check` and the programs of solver
`command`. `PythonChild` adds pickled messages to it, and `Parent` is their other end.
"""

from heurena.processes.child import ChildProcess

__all__ = ["ChildProcess"]
