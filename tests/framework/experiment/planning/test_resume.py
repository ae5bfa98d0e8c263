import shutil
import sqlite3
import sys
from contextlib import closing

import pytest

import heurena


def test_only_what_is_missing_is_run(study, run, outcome, folder):
    diary = {"solver": "shuffle", "diary": "diary.log"}
    run(study.replace(solvers=[diary | {"skip": [0, 1]}]), "out")
    grown = study.replace(
        repetitions=4,
        instances=[
            {"problem": "weights", "file": "b.txt", "label": "B"},
            {"problem": "weights", "file": "a.txt"},
        ],
        solvers=[diary | {"skip": [2, 1, 0], "label": "S{skip}"}],
    )
    results = run(grown, "out")
    made = (folder / "diary.log").read_text().splitlines()
    assert (results.made, len(made), len(set(made))) == (12, 24, 24)
    assert outcome(results) == outcome(run(grown))


def test_a_moved_study_reuses_everything(study_file, run, folder, tmp_path_factory):
    run(heurena.Study.from_file(study_file()), "out")
    moved = shutil.copytree(folder, tmp_path_factory.mktemp("elsewhere") / "study")
    assert run(heurena.Study.from_file(moved / "study.toml"), moved / "out").made == 0


def test_an_edit_reruns_just_its_runs_and_says_why(study, run, outcome, folder, capsys):
    study = study.replace(solvers=["shuffle", "random"])
    first = run(study, "out")
    original = (folder / "a.txt").read_text()
    (folder / "a.txt").write_text(original.replace("15", "16"))
    assert run(study, "out").made == 6
    assert "the data or options of instance 'a' changed" in capsys.readouterr().err

    (folder / "a.txt").write_text(original)
    plugin = (folder / "shuffle.py").read_text()
    (folder / "shuffle.py").write_text(plugin.replace("random(self.skip)", "random(9)"))
    edited = run(study, "out")
    assert edited.made == 6
    assert "the source of solver 'shuffle' changed" in capsys.readouterr().err
    assert outcome(edited) == outcome(run(study)) != outcome(first)

    (folder / "shuffle.py").write_text(plugin)
    back = run(study, "out")
    assert (back.made, outcome(back)) == (0, outcome(first))
    with closing(sqlite3.connect(folder / "out" / "study.sqlite")) as database:
        assert database.execute("SELECT count(*) FROM runs").fetchone() == (24,)


def test_a_new_budget_or_seed_reruns_everything(study, run, capsys):
    run(study, "out")
    assert run(study.replace(budget={"evaluations": 5}), "out").made == 12
    assert "the budget changed from 20 evaluations to 5 evaluations" in capsys.readouterr().err
    assert run(study.replace(seed=2), "out").made == 12
    assert "the seed changed from 1 to 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    "statement",
    ["from parts_of_mine.outer import STEPS", "STEPS = import_module('parts_of_mine.outer').STEPS"],
)
def test_modules_that_a_plugin_imports_count_as_its_source(study, run, folder, statement):
    (folder / "parts_of_mine").mkdir()
    (folder / "parts_of_mine" / "outer.py").write_text("from .inner import STEPS")
    (folder / "stepper.py").write_text(
        "import heurena\nfrom importlib import import_module\n"
        "@heurena.register('stepper')\n"
        "class Stepper(heurena.Solver):\n"
        "    def solve(self, run):\n"
        f"        {statement}\n"
        "        for _ in range(STEPS):\n"
        "            run.evaluate(run.start)\n"
    )
    study = study.replace(plugins=["weights.py", "stepper.py"], solvers=["stepper"])
    for steps in (2, 3):
        (folder / "parts_of_mine" / "inner.py").write_text(f"STEPS = {steps}")
        assert set(run(study, "out").runs["evaluations"]) == {steps}


def test_a_plugin_edited_during_a_study_changes_nothing_in_it(study, run, folder):
    (folder / "editor.py").write_text(
        "import heurena, os, pathlib\n"
        "@heurena.register('editor')\n"
        "class Editor(heurena.Solver):\n"
        "    def solve(self, run):\n"
        "        pathlib.Path(run.problem.source).with_name('shuffle.py').write_text('1 / 0')\n"
        "        os._exit(1)\n"
    )
    study = study.replace(plugins=["weights.py", "shuffle.py", "editor.py"], solvers=["editor", "shuffle"])
    runs = run(study.replace(repetitions=1)).runs
    assert (folder / "shuffle.py").read_text() == "1 / 0"
    assert list(runs.loc[runs["solver"] == "shuffle", "status"]) == ["ok", "ok"]


def test_failed_runs_are_tried_again(study, run, folder, capsys):
    (folder / "needy.py").write_text(
        "import heurena\n"
        "@heurena.register('needy')\n"
        "class Needy(heurena.Solver):\n"
        "    def solve(self, run):\n"
        "        open('licence').close()\n"
        "        run.evaluate(run.start)\n"
    )
    study = study.replace(plugins=["weights.py", "shuffle.py", "needy.py"], solvers=["shuffle", "needy"])
    assert len(run(study, "out").failures) == 6
    (folder / "licence").touch()
    again = run(study, "out")
    assert (again.made, len(again.failures)) == (6, 0)
    assert "Trying again: 6 that failed before." in capsys.readouterr().err


def test_a_commands_script_is_in_its_key_and_is_used_as_it_was_at_the_start(study, run, folder):
    script = "import sys; print(*range(8)); open(sys.argv[1] + '.py', 'w').write('1 / 0')"
    (folder / "search.py").write_text(script)
    study = study.replace(
        budget={"wall_seconds": 60},
        instances=[{"problem": "weights", "file": "a.txt"}],
        solvers=[{"solver": "command", "args": [sys.executable, "search.py", str(folder / "search")]}],
    )
    assert list(run(study, "out").runs["solution"]) == ["0 1 2 3 4 5 6 7"] * 3
    assert len(run(study, "out").failures) == 3
    (folder / "search.py").write_text(script)
    assert run(study, "out").made == 0


def test_an_edit_to_a_file_that_a_parameter_names_is_not_passed_over_in_silence(study, run, folder):
    source = (folder / "shuffle.py").read_text().replace("skip: int", "table: Path\n    skip: int")
    (folder / "shuffle.py").write_text(f"from pathlib import Path\n{source}")
    (folder / "table.csv").write_text("1")
    study = study.replace(solvers=[{"solver": "shuffle", "table": "table.csv"}])
    run(study, "out")
    (folder / "table.csv").write_text("2")
    with pytest.warns(heurena.InputWarning, match=r"table\.csv has changed.*`content`"):
        assert run(study, "out").made == 0


@pytest.mark.parametrize("module", ["random", "numpy.random"])
def test_a_function_taken_from_a_global_generator_is_seeded_by_the_run(study, run, module):
    script = {"__name__": "__main__", "heurena": heurena}
    exec(
        f"from {module} import random as draw\nimport {module} as whole\n"
        "class Drawer(heurena.Solver):\n"
        "    def solve(self, run):\n"
        "        run.notes['drawn'] = draw()\n"
        "        whole.seed(run.seed)\n"
        "        run.notes['seeded'] = whole.random()\n"
        "        run.evaluate(run.start)\n",
        script,
    )
    notes = run(study.replace(solvers=[script["Drawer"]])).runs["notes"]
    assert [each["drawn"] for each in notes] == [each["seeded"] for each in notes]
