"""A stored run is not reused in silence once something that it depends on has changed."""

import json
import sqlite3
from collections import defaultdict
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import heurena

READERS = """
import sqlite3, subprocess, sys
from pathlib import Path
import heurena, numpy as np

AT_IMPORT = float(Path(__file__).with_name("at-import.txt").read_text())

def through_a_program():
    program = "import os; open('result.txt', 'w').write(f'1 {os.getpid()}')"
    subprocess.run([sys.executable, "-S", "-c", program])
    return float(Path("result.txt").read_text().split()[0])

WAYS = {
    "import": lambda: AT_IMPORT,
    "open": lambda: float(open("open.txt").read()),
    "numpy": lambda: float(np.loadtxt("numpy.txt")),
    "sqlite": lambda: sqlite3.connect("sqlite.db").execute("PRAGMA user_version").fetchone()[0],
    "output": through_a_program,
}

@heurena.register("reader")
class Reader(heurena.SequenceProblem):
    class Options(heurena.Parameters):
        way: str

    items = [0, 1]

    def __init__(self, way):
        self.way = way

    def evaluate(self, order):
        print("read", file=open("diary.txt", "a"))
        return WAYS[self.way]()
"""


def set_prices(folder, price, names=("open.txt", "numpy.txt")):
    for name in names:
        (folder / name).write_text(str(price))
    with closing(sqlite3.connect(folder / "sqlite.db")) as database:
        database.execute(f"PRAGMA user_version = {price}")


def test_a_run_is_made_again_when_a_file_that_it_read_has_changed(folder, run):
    (folder / "readers.py").write_text(READERS)
    set_prices(folder, 1, ["open.txt", "numpy.txt", "at-import.txt"])
    ways = {"problem": "reader", "way": ["import", "open", "numpy", "sqlite", "output"]}
    study = heurena.Study(
        repetitions=1, budget={"evaluations": 1}, plugins=["readers.py"], instances=[ways], solvers=["random"]
    )
    run(study, "out")
    for name in ("open.txt", "result.txt", "diary.txt"):
        (folder / name).write_text("1")
    assert study.dry_run("out").reasons == ["Reusing 5 of 5 runs; 0 to make."]

    set_prices(folder, 2)
    assert study.dry_run("out").reasons[1:] == [
        "Running again: data files open.txt, numpy.txt, sqlite.db changed."
    ]
    edited = run(study, "out")
    assert (edited.made, edited.runs["objective"].tolist(), len(edited.machines)) == (3, [1, 2, 2, 2, 1], 1)
    assert heurena.report("out", write=False).runs["objective"].tolist() == [1, 2, 2, 2, 1]

    (folder / "open.txt").write_text("1")
    (folder / "numpy.txt").unlink()
    with pytest.warns(heurena.InputWarning, match="Stored runs read numpy.txt, which is not there now"):
        assert run(study, "out", progress=False).runs["objective"].tolist() == [1, 1, 2, 2, 1]
    (folder / "at-import.txt").write_text("3")
    assert study.dry_run("out").to_make == 5


SCRIPT = """
import heurena
class Holder(heurena.SequenceProblem):
    items = [0, 1]
    def __init__(self, name, data):
        self.name, self.kind, self.data = name, name, data
    def evaluate(self, order):
        return 0.0
"""
EDITS = {
    "order": [{"a": 1, "b": 2}, {"b": 2, "a": 1}],
    "inner order": [[{1: 0, 2: 0}], [{2: 0, 1: 0}]],
    "width": [np.array([200], "uint8"), np.array([200], "int64")],
    "precision": [np.float32(0.5), np.float64(0.5)],
    "column": [pd.DataFrame({"x": [200]}, dtype=kind) for kind in ("uint8", "int64")],
    "container": [[1, 2], (1, 2)],
    "default": [defaultdict(int), defaultdict(list)],
    "mask": [np.ma.array([1, 2], mask=mask) for mask in ([0, 0], [0, 1])],
    "nothing": [{"a": np.ones(2)}, {"a": np.ones(2)}],
}


def test_the_order_and_the_types_of_data_count_but_change_no_seed(run, tmp_path):
    exec(SCRIPT, script := {"__name__": "__main__"})
    first, second = (
        heurena.Study(
            repetitions=1,
            budget={"evaluations": 1},
            instances=[script["Holder"](name, versions[at]) for name, versions in EDITS.items()],
            solvers=["random"],
        )
        for at in (0, 1)
    )
    before = run(first, tmp_path)
    assert "the order or types of the data in instances 'order', " in second.dry_run(tmp_path).reasons[1]
    after = run(second, tmp_path)
    assert (after.made, after.runs["seed"].tolist()) == (len(EDITS) - 1, before.runs["seed"].tolist())
    assert first.dry_run(tmp_path).to_make == second.dry_run(tmp_path).to_make == 0


def test_all_runs_of_a_table_have_one_meaning_of_a_member(run, tmp_path):
    def study_with(keyword):
        source = SCRIPT.replace("Problem)", f"Problem{keyword})") + "    violation = lambda self, order: 1\n"
        exec(source, script := {"__name__": "__main__"})
        keys = {"repetitions": 1, "budget": {"evaluations": 1}, "solvers": ["random"]}
        return heurena.Study(instances=[script["Holder"]("held", 0)], **keys)

    assert run(study_with(", hooks=[]"), tmp_path).runs["status"].tolist() == ["ok"]
    assert study_with("").dry_run(tmp_path).reasons[1:] == [
        "Running again: the meaning of `violation` in instance 'held' changed."
    ]
    assert run(study_with(""), tmp_path).runs["status"].tolist() == ["infeasible"]
    assert study_with(", hooks=['violation']").dry_run(tmp_path).to_make == 0


def test_an_upgraded_library_is_named_before_anything_runs(study, run, capsys):
    run(study, "out")
    with closing(sqlite3.connect("out/study.sqlite")) as database, database:
        database.execute(
            "UPDATE machines SET facts = replace(facts, ?, ?)", [json.dumps(np.__version__), '"1.0"']
        )
    told = f"Stored runs used numpy 1.0, and {np.__version__} is installed."
    assert told in study.dry_run("out").reasons[1]
    capsys.readouterr()
    assert run(study, "out").made == 0
    assert told in capsys.readouterr().err
    with pytest.warns(heurena.InputWarning, match=told):
        run(study, "out", progress=False)
    assert told not in repr(study.replace(seed=2).dry_run("out"))


AIMING = """
import heurena

@heurena.register("aimed")
class Aimed(heurena.Problem):
    class Options(heurena.Parameters):
        size: int
    def __init__(self, size):
        self.size = size
    def evaluate(self, solution):
        return abs(solution - int(open("aim.txt").read()))
    def random_solution(self, rng):
        return 0

@heurena.register("guess")
class Guess(heurena.Solver):
    value: int = 0
    def solve(self, run):
        run.evaluate(self.value + run.rng.random() / 9)
"""


@pytest.fixture
def aiming(folder):
    (folder / "aiming.py").write_text(AIMING)
    (folder / "aim.txt").write_text("1")
    keys = {"budget": {"evaluations": 1}, "plugins": ["aiming.py"]}
    return heurena.Study(
        repetitions=1, instances=[{"problem": "aimed", "size": 1}], solvers=["guess"], **keys
    )


def test_a_tuning_does_not_go_by_outdated_runs(aiming, folder):
    tuning = {
        "runs": 100,
        "instances": [{"problem": "aimed", "size": 2}],
        "space": {"guess": {"value": [1, 3]}},
    }
    for aim in (1, 3):
        (folder / "aim.txt").write_text(str(aim))
        tuned = aiming.replace(tuning=tuning).tune("out", jobs=1, progress=False, report=False)
        assert tuned.tuning.tuned == {"guess": {"value": aim}}


def test_nor_does_a_sequential_study(aiming, folder, run):
    solvers = [{"solver": "guess", "value": [0, 10]}]
    study = aiming.replace(repetitions="auto", max_repetitions=20, solvers=solvers)
    # The two guesses lie on either side of the first aim, and noise decides which is nearer.
    (folder / "aiming.py").write_text(AIMING.replace("run.rng.random() / 9", "(-1) ** run.seed / 9"))
    (folder / "aim.txt").write_text("5")
    assert run(study, "out").runs["repetition"].max() == 20
    (folder / "aim.txt").write_text("1")
    assert study.dry_run("out").to_make == 2 * 10
