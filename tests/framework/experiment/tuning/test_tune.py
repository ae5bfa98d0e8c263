"""`heurena tune`, from the study file to the report."""

import json
import shutil
import sqlite3
import tomllib

import pandas as pd
import pytest

import heurena

PLUGIN = '''
from typing import Literal
from pydantic import Field, model_validator
import heurena

@heurena.register("number")
class Number(heurena.Problem):
    def __init__(self, size):
        self.base = size
    @classmethod
    def read(cls, path, options):
        return cls(float(path.read_text()))
    def evaluate(self, solution):
        return self.base * (1 + solution)
    def random_solution(self, rng):
        return 9.0

@heurena.register("aim")
class Aim(heurena.Solver):
    """Best at x = 0.3 with the kind c. It crashes above 0.9, and refuses the kind b below 0.2."""
    x: float = Field(default=0.8, ge=0, le=1)
    kind: Literal["a", "b", "c"] = "a"
    note: str = ""

    @model_validator(mode="after")
    def _fit(self):
        if self.kind == "b" and self.x < 0.2:
            raise ValueError("b needs more")
        return self

    def solve(self, run):
        assert self.x <= 0.9
        run.evaluate(abs(self.x - 0.3) + (self.kind != "c") / 4 + run.rng.random() / 20)

@heurena.register("plain")
class Plain(heurena.Solver):
    def solve(self, run):
        run.evaluate(0.4 + run.rng.random() / 20)
'''
STUDY = """
repetitions = 7
plugins = ["own.py"]
budget = { evaluations = 5 }
instances = [{ problem = "number", file = "test/*.txt" }]
solvers = [{ solver = "aim", label = 'say "aim" <b>', note = "=1\\n" },
  { solver = "aim", kind = "a" }, "plain"]
analysis = { control = "plain" }
[tuning]
runs = 120
instances = [{ problem = "number", file = "train/*.txt" }]
"""
FREE = 'say "aim" <b>'


@pytest.fixture
def study(tmp_path):
    home = tmp_path / "my study"
    for part, sizes in (("test", range(1, 8)), ("train", (10, 1000, 50))):
        (home / part).mkdir(parents=True)
        for size in sizes:
            (home / part / f"{size}.txt").write_text(str(size))
    (home / "own.py").write_text(PLUGIN)

    def study(more="", text=STUDY):
        (home / "study.toml").write_text(text + more)
        return home / "study.toml"

    return study


def test_each_solver_gets_the_same_runs_and_is_then_judged_on_other_instances(study, cli_here, tmp_path):
    done = cli_here("tune", study(), "--out", "out", "--json", "--jobs", 1, "--no-figures")
    assert done.returncode == 0, done.stderr
    answer, out = json.loads(done.stdout), tmp_path / "out"
    assert answer["runs"] == {FREE: 120, "aim": 120, "plain": 0}
    assert answer["tuned"] == {
        FREE: {"x": pytest.approx(0.3, abs=0.1), "kind": "c", "note": "=1\n"},
        "aim": {"x": pytest.approx(0.3, abs=0.1), "kind": "a"},
        "plain": {},
    }
    trials, runs = pd.read_csv(out / "tuning/trials.csv"), pd.read_csv(out / "runs.csv")
    assert {"ok", "error"} <= set(trials["status"])
    assert (set(trials["instance"]), len(runs), set(runs["status"])) == ({10, 50, 1000}, 7 * 3 * 7, {"ok"})
    assert set(trials["seed"]).isdisjoint(runs["seed"])

    medians = [
        x[x["solver"] == FREE].groupby("instance")["objective"].median()
        for x in (runs, pd.read_csv(out / "untuned/runs.csv"))
    ]
    gain = answer["solvers"][0]["gain"]
    assert gain["value"] == pytest.approx(100 * (medians[1] / medians[0] - 1).mean(), rel=0.05)
    assert gain["record"] == [7, 0, 0]
    report = json.loads((out / "analysis.json").read_text("utf-8"))
    assert report["verdict"][0].startswith(f"{FREE} and aim beat plain on quality")
    assert "nothing to tune in plain" in report["notices"][0]
    assert "with 120 runs each" in report["methods"]

    # The file is an ordinary study, wherever the two folders go. The store alone makes the report.
    shutil.copytree(tmp_path, moved := tmp_path.with_name(f"{tmp_path.name}-moved"))
    assert "tuning" not in tomllib.loads((out / "tuned.toml").read_text("utf-8"))
    again = heurena.Study.from_file(moved / "out/tuned.toml").run(moved / "out", progress=False, report=False)
    assert (again.made, again.tuning.tuned) == (0, answer["tuned"])
    rebuilt = heurena.report(out, write=False).analysis
    assert [axes.get_xlabel() for axes in rebuilt.figures["tuning-aim"].axes] == ["x"]
    assert "nothing to tune" in rebuilt.tables["tuning-gains"].to_markdown()
    with pytest.raises(heurena.InputError, match="Name the folder above it"):
        heurena.report(out / "tuning")


def test_a_tuning_that_is_resumed_makes_only_the_missing_runs_and_ends_alike(study, tmp_path):
    whole = heurena.Study.from_file(study("[tuning.space.aim]\nx = { low = 0, high = 0.5 }\n"))
    first = whole.tune(tmp_path / "out", jobs=1, progress=False, report=False)
    assert "refused" in (tmp_path / "out/tuning/trials.csv").read_text("utf-8")
    with sqlite3.connect(tmp_path / "out/tuning/study.sqlite") as database:
        good = "SELECT count(*) FROM runs WHERE status = 'ok'"
        [made] = database.execute(good).fetchone()
        database.execute("DELETE FROM runs WHERE id > 70")
        database.commit()
        again = whole.tune(tmp_path / "out", jobs=2, progress=False, report=False)
        assert database.execute(good).fetchone() == (made,)
    database.close()
    assert (again.tuning.tuned, again.tuning.runs, again.made) == (first.tuning.tuned, first.tuning.runs, 0)


@pytest.mark.parametrize(
    ("change", "more", "message"),
    [
        (("runs = 120", "runs = 99"), "", "at least 100"),
        (("runs = 120", "run = 120"), "", "Did you mean 'runs'"),
        (("train/*", "t*/*"), "", "training instance '1' has the content of the study's '1'"),
        (('instances = [{ problem = "number", file = "train/*.txt" }]', ""), "", "no tuning.instances"),
        (("", ""), "[tuning.space.aims]\nx = [1]", "Did you mean 'aim'"),
        (("", ""), "[tuning.space.aim]\ny = [1]", "unknown parameter 'y'"),
        (("", ""), "[tuning.space.aim]\nx = { low = 0, high = 2 }", "x cannot be 2.0"),
        (("", ""), "[tuning.space.aim]\nx = { low = 1, high = 0 }", "the first is the smaller"),
        (("", ""), "[tuning.space.aim]\nx = { low = 0, high = 1, log = true }", "`low` above 0"),
        (("", ""), "[tuning.space.aim]\nx = 0.5", "give a list of values"),
        (("", ""), "[tuning.space.aim]\nkind = ['a', 'd']", "kind cannot be 'd'"),
        (('kind = "a"', 'kind = "b"'), "[tuning.space.aim]\nx = [0, 0.1]", "b needs more"),
        (("", ""), f"[tuning.space.aim]\n[tuning.space.'{FREE}']", "no solver has anything to tune"),
    ],
)
def test_what_is_wrong_is_refused_before_any_file_is_made(study, tmp_path, change, more, message):
    with pytest.raises(heurena.InputError, match=message):
        heurena.Study.from_file(study(more, STUDY.replace(*change))).tune(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_copy_under_another_name_is_no_training_instance(study):
    file = study()
    (file.parent / "train" / "other.txt").write_text("3.0")
    with pytest.raises(heurena.InputError, match="'other' has the content of the study's '3'"):
        heurena.Study.from_file(file).tune()


def bowl(centre, **keys):
    return heurena.function(lambda x: ((x - centre) ** 2).sum(), [-5] * 3, [5] * 3, optimum=0, **keys)


def test_functions_and_a_bridges_settings_from_python(tmp_path):
    space = {"scipy": {"settings": {"popsize": {"low": 2, "high": 60, "log": True}}}}
    study = heurena.Study(
        repetitions="auto",
        max_repetitions=10,
        budget={"evaluations": 150},
        instances=[bowl(1)],
        solvers=[{"solver": "scipy", "settings": {"recombination": 0.9}}, "random"],
        tuning={"runs": 100, "instances": [bowl(2)], "space": space},
    )
    results = study.tune(tmp_path, jobs=1, progress=False, report=False)
    assert results.tuning.tuned["scipy"]["settings"]["recombination"] == 0.9
    assert results.tuning.tuned["scipy"]["settings"]["popsize"] < 10
    assert results.tuning.solvers[0].gain.value > 0
    assert "objects that a file cannot hold" in (tmp_path / "tuned.toml").read_text("utf-8")
    with pytest.raises(heurena.InputError, match="has the content"):
        study.replace(tuning={"instances": [bowl(1, name="other")]}).tune()


def test_a_solver_that_fails_with_every_setting_stops_the_comparison(study):
    with pytest.raises(heurena.RunFailed, match="'aim' failed with every setting"):
        heurena.Study.from_file(
            study("[tuning.space.aim]\nx = [0.95]", STUDY.replace('kind = "a"', "x = 1.0"))
        ).tune(jobs=1, progress=False)


GAINS = """
import heurena

@heurena.register("gain")
class Gain(heurena.Problem, hooks=["violation"]):
    class Options(heurena.Parameters):
        most: float
    maximize = True
    def __init__(self, most):
        self.most = most
    def evaluate(self, solution):
        return solution
    def violation(self, solution):
        return solution - self.most
    def random_solution(self, rng):
        return 0.0

@heurena.register("asker")
class Asker(heurena.Solver):
    amount: int | None = 1
    cap: int | None = 0
    def solve(self, run):
        run.evaluate(5 if self.amount is None else self.amount if self.cap is None else self.cap)
"""


@pytest.mark.parametrize(("most", "amount", "objective"), [(5.5, None, 5), (0.5, 1, None)])
def test_tuning_maximises_ranks_infeasible_runs_last_and_writes_none(most, amount, objective, tmp_path):
    """Of infeasible settings, the one with the least violation wins."""
    (tmp_path / "gains.py").write_text(GAINS)
    (tmp_path / "study.toml").write_text(
        f"""
        repetitions = 2
        plugins = ["gains.py"]
        budget = {{ evaluations = 1 }}
        instances = [{{ problem = "gain", most = {most} }}]
        solvers = [{{ solver = "asker", amount = 8, cap = {{ none = true }} }}]
        [tuning]
        runs = 100
        instances = [{{ problem = "gain", most = {most + 0.1} }}]
        space.asker.amount = [3, 9, {{ none = true }}, 1, 7]
        """
    )
    tuned = heurena.Study.from_file(tmp_path / "study.toml").tune(tmp_path / "out", jobs=1, report=False)
    assert tuned.tuning.tuned == {"asker": {"amount": amount, "cap": None}}
    assert tuned.runs["objective"].dropna().tolist() == [objective] * 2 * bool(objective)
    assert heurena.Study.from_file(tmp_path / "out/tuned.toml").dry_run(tmp_path / "out").to_make == 0
