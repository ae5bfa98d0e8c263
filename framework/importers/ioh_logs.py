"""The files of IOHprofiler: an index (`.json`, or `.info` in the legacy layout) and `.dat` logs."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heurena.errors import InputError
from heurena.sheets import read_text

_SETTING = re.compile(r"""(\w+)\s*=\s*(?:'([^']*)'|"([^"]*)"|([^,]*))""")
_LEGACY_RUN = re.compile(r"\s*(\d+):(\d+)\|.*")
_MAX_BYTES = 500_000_000

Log = list[tuple[int, float]]


@dataclass(frozen=True, kw_only=True)
class LoggedRun:
    """`variant` is what IOHprofiler calls an instance: a shifted or rotated copy of the function."""

    index: Path
    algorithm: str
    function: str
    dimension: int
    variant: int
    evaluations: int
    maximize: bool | None
    log: Log


def read_index(path: Path) -> list[LoggedRun]:
    """The runs that an index file lists."""
    text = read_text(path, max_bytes=_MAX_BYTES)
    try:
        return list(_current(path, json.loads(text)) if path.suffix == ".json" else _legacy(path, text))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        fault = f", line {error.lineno}: the JSON is damaged ({error.msg})"
    except KeyError as error:
        fault = f": the entry {error} is missing"
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        fault = f": this is not an index of IOHprofiler's ({error})"
    raise InputError(f"{path}{fault}. Restore the file, or move it out of the folder.")


def _current(path: Path, index: dict[str, Any]) -> Iterator[LoggedRun]:
    for scenario in index["scenarios"]:
        logs = _read_logs(path, scenario["path"], len(scenario["runs"]))
        for run, log in zip(scenario["runs"], logs, strict=True):
            yield LoggedRun(
                index=path,
                algorithm=str(index["algorithm"]["name"]),
                function=f"f{index['function_id']} {index.get('function_name', '')}".strip(),
                dimension=int(scenario["dimension"]),
                variant=int(run["instance"]),
                evaluations=int(run["evals"]),
                maximize=index["maximization"] in (True, "true"),
                log=_with_best(log, int(run["best"]["evals"]), float(run["best"]["y"])),
            )


def _with_best(log: Log, evaluations: int, best: float) -> Log:
    """The index has the best value in full, where the log rounds it or has skipped that evaluation."""
    values = dict(log)
    # A larger difference means that the index has the value after the instance's transformation.
    rounded = values.get(evaluations, best)
    if math.isclose(rounded, best, rel_tol=1e-5, abs_tol=1e-6):
        values |= {at: best for at, value in values.items() if at > evaluations and value == rounded}
        values[evaluations] = best
    return sorted(values.items())


def _legacy(path: Path, text: str) -> Iterator[LoggedRun]:
    settings: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("%"):
            continue
        if "funcId" in line:
            settings = {key: "".join(forms).strip() for key, *forms in _SETTING.findall(line)}
            continue
        name, *entries = line.rstrip(",").split(",")
        runs = [match for entry in entries if (match := _LEGACY_RUN.fullmatch(entry))]
        if len(runs) < len(entries):
            raise InputError(f"{path}, line {number}: a run is not written as 1:5000|0.25. Restore the file.")
        stated = settings.get("maximization")
        for run, log in zip(runs, _read_logs(path, name, len(runs)), strict=True):
            yield LoggedRun(
                index=path,
                algorithm=settings["algId"],
                function=f"f{settings['funcId']} {settings.get('funcName', '')}".strip(),
                dimension=int(settings["DIM"]),
                variant=int(run[1]),
                evaluations=int(run[2]),
                maximize=stated.upper().startswith("T") if stated else _rises(log),
                log=log,
            )


def _rises(log: Log) -> bool | None:
    return log[-1][1] > log[0][1] if log and log[-1][1] != log[0][1] else None


def _read_logs(index: Path, name: str, count: int) -> list[Log]:
    """A header starts each run. Its value is `raw_y`, or the legacy layout's best so far."""
    relative = Path(name.strip().replace("\\", "/"))
    if relative.anchor or ".." in relative.parts:
        raise InputError(f"{index}: the log {name!r} is outside its folder. Move it in and mend the path.")
    path = index.parent / relative
    logs: list[Log] = []
    column = 1
    for number, line in enumerate(read_text(path, max_bytes=_MAX_BYTES).split("\n"), 1):
        words = line.split(maxsplit=column + 1)
        if words and not words[0][0].isdigit():
            column = line.split().index("raw_y") if "raw_y" in line.split() else 2
            logs.append([])
        elif words:
            try:
                logs[-1].append((int(float(words[0])), float(words[column])))
            except (IndexError, ValueError, OverflowError):
                raise InputError(
                    f"{path}, line {number}: expected a count of evaluations and a value, below a header. "
                    "Restore the file."
                ) from None
    if len(logs) != count:
        raise InputError(
            f"{path} holds {len(logs)} runs, but {index.name} lists {count}. "
            "If the experiment was interrupted, remove the unfinished run from the log."
        )
    return logs
