"""Folders of IOHprofiler's logs as runs and traces."""

import math
import re
from collections import Counter, defaultdict
from pathlib import Path

import pandas as pd

from heurena.errors import InputError
from heurena.importers.ioh_logs import Log, LoggedRun, read_index
from heurena.importers.tables.directions import choose_metrics
from heurena.importers.tables.pairing import find_absent
from heurena.importers.tables.request import Imported, Request, listed

_RUN = ["instance", "solver", "repetition"]


def find_indexes(path: Path) -> list[Path]:
    """The index files in a folder and down to three levels below it, with f2 before f10."""
    if not path.is_dir():
        return [path] if path.suffix == ".info" or path.match("IOHprofiler*.json") else []
    names = ("IOHprofiler*.json", "*.info")
    found = [file for depth in range(4) for name in names for file in path.glob("*/" * depth + name)]
    files = [file for file in found if not file.name.startswith(".")]
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(file)))


def read_iohprofiler(path: Path, indexes: list[Path], request: Request) -> Imported:
    """An instance is a function in a dimension; its shifted copies are repetitions, as in IOHanalyzer."""
    if request.instance or request.solver or request.repetition or request.ignore or request.metrics_file:
        raise InputError(f"{path} holds IOHprofiler logs, which have no columns. Leave out the column flags.")
    logged = [run for index in indexes for run in read_index(index)]
    if not logged:
        raise InputError(f"{path}: the logs hold no runs. Check that the experiment has finished.")
    notices: list[str] = []
    said = choose_metrics(str(path), request, ["objective"])["objective"]
    maximize = _directions(path, logged, True if said is None and request.maximize else said)
    solvers = _solver_labels(path, logged, notices)
    rows, steps = [], []
    for run, solver, repetition in zip(logged, solvers, _repetitions(logged, solvers), strict=True):
        key = (_instance(run), solver, repetition)
        improvements = _improvements(run.log, maximize[key[0]])
        status, best = ("ok", improvements[-1][1]) if improvements else ("no finite value", math.nan)
        rows.append((*key, status, best, run.evaluations, maximize[key[0]]))
        steps += [(*key, evaluations, math.nan, value) for evaluations, value in improvements]
    runs = pd.DataFrame(rows, columns=[*_RUN, "status", "objective", "evaluations", "maximize"])
    absent = find_absent(str(path), runs, ["repetition"], bool(request.paired), request)
    return Imported(
        runs=pd.concat([runs, absent], ignore_index=True).astype({"evaluations": "Int64"}),
        metrics={"objective": all(maximize.values())},
        paired=bool(request.paired),
        traces=pd.DataFrame(steps, columns=[*_RUN, "evaluations", "cpu_seconds", "objective"]),
        notices=notices,
    )


def _instance(run: LoggedRun) -> str:
    return f"{run.function} {run.dimension}D"


def _directions(path: Path, logged: list[LoggedRun], said: bool | None) -> dict[str, bool]:
    found: dict[str, set[bool]] = {_instance(run): set() for run in logged}
    for run in logged:
        if run.maximize is not None:
            found[_instance(run)].add(run.maximize)
    if said is not None:
        return dict.fromkeys(found, said)
    everywhere = set().union(*found.values())
    if unclear := [name for name, seen in found.items() if len(seen or everywhere) != 1]:
        raise InputError(
            f"{path}: the logs do not settle whether to maximise {listed(map(repr, unclear))}. "
            "Add --metric objective:max or --metric objective:min."
        )
    return {name: True in (seen or everywhere) for name, seen in found.items()}


def _solver_labels(path: Path, logged: list[LoggedRun], notices: list[str]) -> list[str]:
    """The algorithms' names; one that ran the same thing in two folders may be two configurations."""
    folders = defaultdict(set)
    for run in logged:
        folders[run.algorithm, _instance(run), run.variant].add(run.index.parent)
    shared = {algorithm for (algorithm, _, _), found in folders.items() if len(found) > 1}
    if shared:
        notices.append(f"Kept apart by folder, as several hold it: {listed(map(repr, sorted(shared)))}.")
    return [
        f"{run.algorithm} ({run.index.parent.relative_to(path).as_posix()})"
        if run.algorithm in shared
        else run.algorithm
        for run in logged
    ]


def _repetitions(logged: list[LoggedRun], solvers: list[str]) -> list[int]:
    """Numbers that are equal for the solvers' n-th runs on one copy of a function."""
    seen: Counter[tuple[str, str, int]] = Counter()
    numbers: dict[str, dict[tuple[int, int], int]] = defaultdict(dict)
    repetitions = []
    for run, solver in zip(logged, solvers, strict=True):
        key, known = (solver, _instance(run), run.variant), numbers[_instance(run)]
        seen[key] += 1
        repetitions.append(known.setdefault((run.variant, seen[key]), len(known) + 1))
    return repetitions


def _improvements(log: Log, maximize: bool) -> Log:
    kept: Log = []
    for evaluations, value in log:
        if math.isfinite(value) and (not kept or (value > kept[-1][1] if maximize else value < kept[-1][1])):
            kept.append((evaluations, value))
    return kept
