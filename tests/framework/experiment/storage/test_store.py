import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import heurena
from heurena.experiment.storage import schema


@pytest.fixture
def old(folder):
    """The folder `out` with the store that format 1 wrote for the `study` fixture. Never make it again."""
    (folder / "out").mkdir()
    return Path(shutil.copy(Path(__file__).with_name("version-1.sqlite"), folder / "out" / "study.sqlite"))


def alter(path, statement):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(statement)


def test_a_version_1_store_is_reported_without_plugins_or_instances(old, folder, cli_here):
    for file in [*folder.glob("*.py"), *folder.glob("*.txt")]:
        file.unlink()
    before = old.read_bytes()
    done = cli_here("report", "out", "--control", "shuffle (skip=1)")
    assert done.returncode == 0, done.stderr
    assert (folder / "out" / "runs.csv").read_text().count(",ok,") == 12
    assert (folder / "out" / "report.html").exists()
    assert old.read_bytes() == before


def test_a_version_1_store_is_resumed_with_the_same_keys_and_seeds(old, study, run, outcome):
    grown = study.replace(repetitions=4)
    resumed = run(grown, "out")
    assert (resumed.made, outcome(resumed)) == (4, outcome(run(grown)))


def test_an_older_store_is_migrated_by_a_run_and_left_alone_by_a_report(old, study, run, monkeypatch):
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, "ALTER TABLE runs ADD COLUMN later TEXT;"))
    assert len(heurena.report("out", write=False).runs) == 12
    assert schema.format_of(old) == 1
    assert run(study, "out").made == 0
    assert schema.format_of(old) == len(schema.MIGRATIONS)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: alter(path, "PRAGMA user_version = 99"), "format version 99, from a newer Heurena"),
        (lambda path: alter(path, "PRAGMA application_id = 0"), "not a Heurena store"),
        (lambda path: path.write_text("my own notes"), "damaged or is not a Heurena store"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
    ],
)
def test_a_store_that_is_not_ours_to_change_is_refused_untouched(old, study, run, spoil, words):
    spoil(old)
    before = old.read_bytes()
    for use in (lambda out: run(study, out), heurena.report, heurena.replay):
        with pytest.raises(heurena.InputError, match=words):
            use("out")
    assert list(old.parent.iterdir()) == [old]
    assert old.read_bytes() == before


def test_a_store_whose_making_was_cut_short_is_made_again(old, study, run):
    old.write_bytes(b"")
    with pytest.raises(heurena.InputError, match="holds no study"):
        heurena.report("out")
    assert run(study, "out").made == 12


def test_the_store_holds_the_resolved_study_versions_and_cpu(study, run, folder):
    run(study, "out")
    results = heurena.report("out", write=False)
    assert results.study["solvers"][1]["parameters"] == {"skip": 1, "pause": 0, "diary": ""}
    assert [Path(instance["file"]).name for instance in results.study["instances"]] == ["a.txt", "b.txt"]
    [machine] = results.machines
    assert machine["versions"]["heurena"] == heurena.__version__
    assert machine["cpu"] in results.analysis.methods
    assert set(results.runs["host"]) == {machine["host"]}
    assert [file.name for file in (folder / "out").glob("study.*")] == ["study.sqlite"]


def test_mixed_hardware_and_pairs_split_between_hosts_are_flagged(old):
    alter(
        old,
        "INSERT INTO machines SELECT 9, json_set(facts, '$.host', 'far', '$.cpu', 'Z80') FROM machines;"
        "UPDATE runs SET machine = 9 WHERE id = 1",
    )
    notices = " ".join(heurena.report("out", write=False).analysis.notices)
    assert "Z80" in notices
    assert "In 1 of 6 repetitions the solvers ran on different hosts" in notices
