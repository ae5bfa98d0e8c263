"""Flow-shop files: Taillard's, OR-Library's, pairs of machine and time, and plain tables."""

import re
from collections.abc import Sequence
from itertools import dropwhile
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputError
from heurena.problems.rows import Block, Row, split_blocks, take_numbers, truncated, without_comments

MAX_JOBS = 100_000
MAX_MACHINES = 10_000
MAX_OPERATIONS = 2_000_000

Layout = Literal["auto", "job-rows", "machine-rows", "pairs"]

_TAILLARD = re.compile(r"number of jobs, *number of machines, *initial seed", re.IGNORECASE)
_OR_LIBRARY = re.compile(r"instance\s+(\S+)$", re.IGNORECASE)
_DECORATION = re.compile(r"\+\+\+|processing times|EOF$", re.IGNORECASE)


def find_instances(rows: Sequence[Row]) -> list[Block]:
    is_taillard = any(_TAILLARD.match(row.text) for row in rows)
    return split_blocks(rows, _TAILLARD if is_taillard else _OR_LIBRARY)


def parse_times(rows: Sequence[Row], layout: Layout) -> NDArray[np.float64]:
    """The times of one instance, with a row for each job."""
    data = [row for row in without_comments(rows) if not _DECORATION.match(row.text)]
    data = list(dropwhile(lambda row: not row.is_numeric, data))
    if not data:
        raise InputError(
            "no line gives the numbers of jobs and machines: the file is truncated, or no flow shop."
        )
    header, *body = data
    jobs, machines = _shape(header)
    if not body:
        raise truncated([header], "the numbers of jobs and machines")
    if layout == "auto":
        # Only Taillard's files state a seed and two bounds.
        layout = "machine-rows" if len(header.numbers()) == 5 else _guess_layout(body, jobs, machines)
    what = f"{jobs} jobs on {machines} machines"
    if layout == "pairs":
        return _from_pairs(take_numbers(body, 2 * jobs * machines, what).reshape(jobs, machines, 2))
    times = take_numbers(body, jobs * machines, what)
    _check_rows(body, jobs, machines, layout)
    return times.reshape(jobs, machines) if layout == "job-rows" else times.reshape(machines, jobs).T


def _shape(header: Row) -> tuple[int, int]:
    if len(header.numbers()) not in (2, 5):
        raise header.error(
            f"expected the numbers of jobs and machines, as in '20 5', not {header.text[:40]!r}."
        )
    words = header.text.split()
    jobs, machines = header.size(words[0], "jobs", MAX_JOBS), header.size(words[1], "machines", MAX_MACHINES)
    if jobs * machines > MAX_OPERATIONS:
        raise header.error(f"jobs × machines is {jobs * machines:,}; the limit is {MAX_OPERATIONS:,}.")
    return jobs, machines


def _guess_layout(body: Sequence[Row], jobs: int, machines: int) -> Layout:
    first = body[0].numbers()
    widths = [len(row.text.split()) for row in body]
    if sum(widths) == 2 * jobs * machines and (first[0] in (0, 1) or len(first) == 2 * machines != jobs):
        return "pairs"
    # Half a file of pairs has as many numbers as a whole plain one.
    if len(first) == 2 * machines > 2 and all(_in_order(row.numbers()[::2]) for row in body[:3]):
        return "pairs"
    times = take_numbers(body, jobs * machines, f"{jobs} jobs on {machines} machines")
    by_job, by_machine = set(widths) == {machines}, set(widths) == {jobs}
    if by_job != by_machine:
        return "job-rows" if by_job else "machine-rows"
    if np.array_equal(times.reshape(jobs, machines), times.reshape(machines, jobs).T):
        return "job-rows"
    reason = f"there are {jobs} of each" if by_job else f"not all rows have {machines} times, nor all {jobs}"
    raise InputError(
        f"the layout is ambiguous: rows may be jobs or machines, since {reason}. "
        "Set the option layout=job-rows or layout=machine-rows."
    )


def _check_rows(body: Sequence[Row], jobs: int, machines: int, layout: Layout) -> None:
    """Rows may wrap, but a table that is plainly the other way round would be read as nonsense."""
    width, other = (machines, jobs) if layout == "job-rows" else (jobs, machines)
    if 1 < other != width > 1 and all(len(row.text.split()) == other for row in body):
        mend = "machine-rows" if layout == "job-rows" else "job-rows"
        raise body[0].error(f"the rows have {other} times, not {width}. Set the option layout={mend}.")


def _in_order(machines: NDArray[np.float64]) -> bool:
    """Whether these are the machines one after another, counted from 0 or from 1."""
    return machines[0] in (0, 1) and bool((np.diff(machines) == 1).all())


def _from_pairs(pairs: NDArray[np.float64]) -> NDArray[np.float64]:
    routes = pairs[:, :, 0]
    astray = (routes != routes[0]).any(axis=1)
    if astray.any() or not _in_order(np.sort(routes[0])):
        job = int(astray.argmax())
        route = " ".join(f"{machine:g}" for machine in routes[job, :12])
        raise InputError(
            f"job {job + 1} visits the machines {route}{' ...' * (routes.shape[1] > 12)}, but in a flow shop "
            "all jobs visit every machine once, in the same order. Is this a job shop?"
        )
    return pairs[:, :, 1]
