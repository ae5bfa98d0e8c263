import os
import sqlite3
from contextlib import closing

import pytest

import heurena


@pytest.fixture
def cut_short(study, run, folder):
    """The folder `out`, with a finished study and then a rerun under a new budget that made one run."""
    finished = run(study, "out")
    run(study.replace(budget={"evaluations": 5}), "out")
    with closing(sqlite3.connect(folder / "out" / "study.sqlite", isolation_level=None)) as database:
        database.execute("DELETE FROM runs WHERE id > 13")
    return finished


def test_an_interrupted_rerun_does_not_hide_the_finished_study(cut_short, outcome, cli_here, folder):
    latest = heurena.report("out", write=False)
    assert latest.analysis.counts == {"ok": 1, "failed": 0, "pending": 11}
    assert any("finished study" in text and "--execution 1" in text for text in latest.analysis.notices)
    assert outcome(heurena.report("out", execution=1, write=False)) == outcome(cut_short)

    before = {file: file.read_bytes() for file in (folder / "out").rglob("*") if file.is_file()}
    done = cli_here("report", "out", "--execution", 1, "--out", "first")
    assert "This is execution 1 of 2" in done.stdout
    assert done.stdout.endswith("are in first\n")
    assert (folder / "first" / "runs.csv").read_text().count(",ok,") == 12
    assert {file: file.read_bytes() for file in (folder / "out").rglob("*") if file.is_file()} == before


def test_an_execution_shows_no_run_that_was_made_after_it(cut_short, study, run):
    assert run(study.replace(budget={"evaluations": 5}), "out").made == 11
    pending = [heurena.report("out", execution=n, write=False).analysis.counts["pending"] for n in (1, 2, 3)]
    assert pending == [0, 11, 0]
    with pytest.raises(heurena.InputError, match=r"no execution 4.*\n  3: .*12 of 12 runs\n  2: .* 1 of 12"):
        heurena.report("out", execution=4)


def test_a_read_only_folder_is_told_of_the_flag(study, run, monkeypatch):
    run(study, "out")
    # Root may write anywhere, so the system's answer is replaced.
    monkeypatch.setattr(os, "access", lambda path, _: os.path.basename(path) != "out")
    with pytest.raises(heurena.InputError, match=r"cannot be written to.*--out"):
        heurena.report("out")
    assert len(heurena.report("out", out="elsewhere").runs) == 12
