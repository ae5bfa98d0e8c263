import sqlite3
from contextlib import closing

import heurena


def files(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


def test_it_says_what_would_be_made_and_why_and_writes_nothing(study_file, run, folder, cli_here):
    run(heurena.Study.from_file(study_file()), "out")
    (folder / "nearby.py").write_text("")
    (folder / "shuffle.py").write_text("import nearby\n" + (folder / "shuffle.py").read_text())
    file = study_file('[[solvers]]\nsolver = "random"\n', repetitions=4)
    before = files(folder)
    done = cli_here("run", file, "--out", "out", "--dry-run")
    assert done.stdout.splitlines()[:4] == [
        "Reusing 0 of 12 runs; 12 to make.",
        "Running again: the source of solvers 'shuffle (skip=0)', 'shuffle (skip=1)' changed.",
        "New: solver 'random'.",
        "New: the repetitions rose from 3 to 4.",
    ]
    assert (done.returncode, files(folder)) == (0, before)


def test_it_foretells_what_a_run_then_makes(study, run, folder):
    first = study.dry_run("out")
    assert (first.reused, first.to_make, (folder / "out").exists()) == (0, 12, False)
    run(study, "out")
    with closing(sqlite3.connect(folder / "out" / "study.sqlite", isolation_level=None)) as database:
        database.executescript("DELETE FROM runs WHERE id > 9; UPDATE runs SET status = 'error' WHERE id = 1")
    found = study.dry_run("out")
    assert found.reasons[1:] == [
        "Going on: 3 that were not reached last time.",
        "Trying again: 1 that failed before.",
    ]
    assert found.to_make == run(study, "out").made == 4
