import itertools
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

import heurena
from heurena.loading import registry


@pytest.fixture
def examples(root, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    return root / "examples"


@pytest.mark.parametrize(
    ("name", "file", "flags"),
    [
        ("knapsack", "knapsack.py", []),
        ("repack", "knapsack.py", []),
        ("changeovers", "changeovers.py", []),
        ("my-deap", "deap_solver.py", []),
        ("pymoo-ga", "pymoo_solver.py", ["--set", "population=20"]),
    ],
)
@pytest.mark.slow
def test_each_example_passes_the_check(cli, examples, name, file, flags):
    done = cli("check", name, "--plugin", examples / file, *flags)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(("name", "file"), [("my-deap", "deap_solver.py"), ("pymoo-ga", "pymoo_solver.py")])
@pytest.mark.slow
def test_wrapped_libraries_keep_to_the_budget_and_beat_random_search(cli, examples, name, file):
    flags = ["--solver", name, "--plugin", examples / file, "--evaluations", 2020, "--json"]
    result = json.loads(cli("solve", "flowshop", "ta051", *flags).stdout)
    assert result["evaluations"] == 2020
    assert (
        result["objective"] < heurena.solve("flowshop", "ta051", solver="random", evaluations=2020).objective
    )


def test_the_deap_script_still_runs_on_its_own(examples):
    printed = subprocess.check_output([sys.executable, examples / "deap_script.py"])
    assert sorted(json.loads(printed)) == list(range(10))


def test_the_knapsack_solver_finds_the_maximum_that_enumeration_does(examples):
    result = heurena.solve(
        "knapsack", options={"items": 12}, plugins=[examples / "knapsack.py"], evaluations=3000
    )
    sack, choices = result.problem, np.array(list(itertools.product([0, 1], repeat=12)))
    assert result.objective == (choices[choices @ sack.weights <= sack.capacity] @ sack.values).max()
    assert result.solver == "repack"


def test_the_compiled_evaluator_finds_the_minimum_that_enumeration_does(examples):
    how = {"options": {"jobs": 7}, "plugins": [examples / "changeovers.py"], "evaluations": 5000}
    result = heurena.solve("changeovers", solver="tabu", **how)
    orders = np.array(list(itertools.permutations(range(7))))
    assert result.objective == result.problem.costs[orders[:, :-1], orders[:, 1:]].sum(axis=1).min()
    assert result.implementation == "compiled incremental"


@pytest.mark.skipif(not shutil.which("python3"), reason="the study calls python3")
def test_the_outside_program_runs_in_its_study_and_beats_random_search(examples):
    runs = heurena.Study.from_file(examples / "outside_search.toml").replace(repetitions=3).run(jobs=1).runs
    assert set(runs.status) == {"ok"}
    means = runs.groupby("solver").objective.mean()
    assert means["outside"] < means["random"]


@pytest.mark.slow
def test_the_outside_program_passes_the_check(examples):
    args = [sys.executable, examples / "outside_search.py", "{instance}", "{seed}", "{evaluations}"]
    assert heurena.check("command", parameters={"args": args}, problem="flowshop").ok
