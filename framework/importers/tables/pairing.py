"""Numbering imported runs, and finding those that are there twice or not at all."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Mapping

import pandas as pd

from heurena.errors import InputError
from heurena.importers.tables.request import SHOWN, Request, listed
from heurena.importers.tables.table import Table

MAX_RUNS = 10_000_000
_CELL = ["instance", "solver"]


def complete_runs(
    table: Table, runs: pd.DataFrame, request: Request, notices: list[str]
) -> tuple[pd.DataFrame, bool]:
    """The runs with whole numbers for repetitions, and whether equal numbers are pairs."""
    if len(solvers := runs["solver"].unique()) < 2:
        raise InputError(f"{table.source} has results for {solvers[0]!r} only. Give two or more solvers.")
    check_duplicates(table, runs, [name for name in ("repetition", "seed") if name in runs])
    if "repetition" not in runs and "seed" not in runs:
        _check_stray_copies(table, runs)
    by_seed = "seed" in runs and request.paired is not False
    if by_seed and not _seeds_are_shared(runs):
        by_seed = False
        if not request.paired:
            notices.append("The solvers have no seeds in common, so their runs are not paired.")
    keys = _keys(runs, by_seed)
    paired = by_seed or bool(request.paired)
    absent = find_absent(table.source, runs, keys, paired, request)
    if len(absent):
        runs = pd.concat([runs, absent], ignore_index=True)
    runs["repetition"] = _numbered(runs, keys)
    if "seed" in runs:
        runs["seed"] = _whole_numbers(runs["seed"])
    return runs.drop(columns=["row", "order"], errors="ignore"), paired


def check_duplicates(table: Table, runs: pd.DataFrame, keys: list[str], also: str = "") -> None:
    """Refuse rows that claim to be the same run. Without `keys`, rows are repetitions as they come."""
    if keys:
        _refuse_copies(table, runs, [*_CELL, *keys], also)


def _check_stray_copies(table: Table, runs: pd.DataFrame) -> None:
    """A solver with one row on most instances is not repeated on the others."""
    single = runs.groupby(_CELL, sort=False).size().eq(1).groupby("solver").mean()
    once = runs[runs["solver"].isin(single.index[single > 0.5])]
    _refuse_copies(table, once, _CELL, " If they are repetitions, number them in a column called run.")


def _refuse_copies(table: Table, runs: pd.DataFrame, columns: list[str], also: str) -> None:
    if not (twice := runs.duplicated(columns, keep=False)).any():
        return
    groups = runs[twice].groupby(columns, sort=False)["row"]
    places = [
        f"{_describe(dict(zip(columns, key, strict=True)))} in rows "
        + listed(str(table.row_number(row)) for row in rows)
        for (key, rows), _ in zip(groups, range(3), strict=False)
    ]
    raise InputError(
        f"{table.source}: duplicate runs: {listed(places, groups.ngroups, separator='; ')}. "
        f"Remove the copies, or name every column that tells instances apart with --instance.{also}"
    )


def find_absent(
    source: str, runs: pd.DataFrame, keys: list[str], paired: bool, request: Request
) -> pd.DataFrame:
    """A failed run for each solver that lacks an instance or, if `paired`, a repetition of it."""
    solvers = runs[["solver"]].drop_duplicates()
    block = ["instance", *keys] if paired else ["instance"]
    present = runs[[*block, "solver"]].drop_duplicates()
    blocks = runs.drop_duplicates(block)[["instance", *keys]]
    count = len(blocks) * len(solvers) - len(present)
    if count == 0:
        return runs.iloc[:0]
    if count + len(runs) > MAX_RUNS:
        raise InputError(
            f"{source}: {count:,} runs are missing. Check the columns with --instance and --solver."
        )
    wanted = blocks.merge(solvers, how="cross").merge(present, how="left", indicator=True)
    absent = wanted[wanted["_merge"] == "left_only"].drop(columns="_merge")
    if not request.allow_missing:
        places = [_describe(run) for run in absent[[*block, "solver"]].head(SHOWN).to_dict("records")]
        unpaired = " --unpaired compares the runs that there are." if paired else ""
        raise InputError(
            f"{source}: missing runs: {listed(places, count, separator='; ')}. "
            + "".join(f"{sentence} " for sentence in lookalikes(runs))
            + f"Add the runs, or add --allow-missing to report them as failed.{unpaired}"
        )
    # What belongs to the instance holds for its missing runs too.
    facts = runs.drop_duplicates("instance").filter(["instance", "best_known", "maximize"])
    return absent.merge(facts, on="instance").assign(status="missing")


def lookalikes(runs: pd.DataFrame) -> list[str]:
    """A sentence for labels that are kept apart although they may be one name typed in two ways."""
    groups = defaultdict(list)
    for column in _CELL:
        for label in runs[column].unique():
            groups[column, unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(repr(label))
    alike = [" and ".join(labels[:3]) for labels in groups.values() if len(labels) > 1]
    return (
        [f"These names are spelt differently and kept apart: {listed(alike, separator='; ')}."]
        if alike
        else []
    )


def _describe(run: Mapping[Hashable, object]) -> str:
    details = "".join(f", {key} {value}" for key, value in run.items() if key not in _CELL)
    return f"{run['solver']!r} on {run['instance']!r}{details.replace(', order ', ', run ')}"


def _seeds_are_shared(runs: pd.DataFrame) -> bool:
    return bool(runs.drop_duplicates([*_CELL, "seed"]).duplicated(["instance", "seed"]).any())


def _keys(runs: pd.DataFrame, by_seed: bool) -> list[str]:
    """The columns that tell one solver's runs on an instance apart; `order` is made if none does."""
    if by_seed:
        if "repetition" not in runs:
            return ["seed"]
        both = runs[["instance", "repetition", "seed"]].drop_duplicates()
        if (
            not both.duplicated(["instance", "seed"]).any()
            and not both.duplicated(["instance", "repetition"]).any()
        ):
            return ["repetition"]
        return ["seed", "repetition"] if runs.duplicated([*_CELL, "seed"]).any() else ["seed"]
    if "repetition" in runs and not runs.duplicated([*_CELL, "repetition"]).any():
        return ["repetition"]
    runs["order"] = runs.groupby(_CELL, sort=False).cumcount() + 1
    return ["order"]


def _numbered(runs: pd.DataFrame, keys: list[str]) -> "pd.Series":
    """The user's own numbers where they are plain ones, since messages and the report show them."""
    if keys != ["seed"] and len(keys) == 1:
        labels = runs[keys[0]].astype(str)
        if all(
            label.isdecimal() and len(label) < 10 and label == str(int(label)) for label in labels.unique()
        ):
            return labels.astype("int64")
    pair = runs.groupby(["instance", *keys], sort=False).ngroup()
    return pair.groupby(runs["instance"]).rank(method="dense").astype("int64")


def _whole_numbers(labels: "pd.Series") -> "pd.Series":
    distinct = labels.dropna().unique()
    if all(label.isdecimal() and len(label) < 21 and int(label) < 2**64 for label in distinct):
        codes = pd.Index(distinct).get_indexer(pd.Index(labels))
        seeds = pd.array([int(label) for label in distinct], dtype="UInt64")
        return pd.Series(seeds.take(codes, allow_fill=True), index=labels.index)
    return labels
