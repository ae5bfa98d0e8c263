import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import heurena
from heurena.processes import printed

SCRIPT = """
import heurena
from deap import base, creator
from steps import STEPS

creator.create("Cost", base.Fitness, weights=(-1.0,))
BONUS = {bonus}

def worth(bits):
    return sum(bits) + BONUS

@heurena.register("ones")
class Ones(heurena.Problem):
    maximize = True

    def evaluate(self, solution):
        return worth(solution)

    def random_solution(self, rng):
        return rng.integers(2, size=5).tolist()

@heurena.register("guess")
class Guess(heurena.Solver):
    def solve(self, run):
        run.notes["weights"] = creator.Cost.weights
        for _ in range(STEPS):
            run.evaluate([1] * 5)

study = heurena.Study(budget={{"evaluations": 9}}, instances=["ones"], solvers=["guess"])
results = study.replace(repetitions={repetitions}).run("out", jobs=1, report=False)
runs = results.runs
print(results.made, *set(runs["objective"]), *set(runs["evaluations"]), runs["notes"][0])
"""


def test_runs_are_paired_and_do_not_depend_on_the_workers(study, run, outcome):
    one, two = run(study), run(study, jobs=2)
    assert outcome(one) == outcome(two)
    assert len(one.runs) == 12
    for _, pair in one.runs.groupby(["instance", "repetition"]):
        first, second = pair.to_dict("records")
        assert (first["seed"], first["notes"]["start"]) == (second["seed"], second["notes"]["start"])
    assert one.runs["seed"].nunique() == 6


def test_a_run_is_the_one_that_solve_makes_with_its_seed(study, run):
    results = run(study)
    for row in results.runs.itertuples():
        skip = {"skip": int(row.solver[-2])}
        alone = heurena.solve(
            "weights", f"{row.instance}.txt", solver="shuffle", parameters=skip, evaluations=20, seed=row.seed
        )
        assert (row.objective, row.solution) == (alone.objective, " ".join(map(str, alone.sequence)))
        trace = results.traces.query(
            "instance == @row.instance and solver == @row.solver and repetition == @row.repetition"
        )
        assert np.array_equal(trace[["evaluations", "objective"]], alone.trace[:, ::2])


def test_without_a_folder_nothing_is_written(study, run, folder):
    before = set(folder.iterdir())
    run(study, report=True)
    assert set(folder.iterdir()) == before


def test_the_command_writes_the_report_beside_the_users_files(study_file, folder, cli_here):
    # Workers start in this folder, and must not take these files for Python's.
    for name in ("random.py", "numpy.py", "solvers.py", "psutil.py"):
        (folder / name).write_text("raise SystemExit('imported by accident')")
    (folder / "out").mkdir()
    (folder / "out" / "notes.txt").write_text("mine")
    done = cli_here("run", study_file(), "--out", "out", "--jobs", 2, "--alpha", 0.1)
    assert done.returncode == 0, done.stderr
    assert "Verdict" in done.stdout
    assert (folder / "out" / "notes.txt").read_text() == "mine"
    assert {"study.sqlite", "report.html", "tables"} < {file.name for file in (folder / "out").iterdir()}
    runs = pd.read_csv(folder / "out" / "runs.csv")
    assert list(runs["status"]) == ["ok"] * 6
    ours = json.loads((folder / "out" / "analysis.json").read_text())["metrics"]
    theirs = heurena.compare(folder / "out" / "runs.csv").to_json()["metrics"]
    for metric in ("objective", "cpu_seconds"):
        assert ours[metric]["mean_ranks"] == theirs[metric]["mean_ranks"]
        assert ours[metric]["pairs"][0]["p"] == theirs[metric]["pairs"][0]["p"]


def test_a_scripts_classes_run_in_workers_and_are_keyed_by_their_code(folder):
    def script(how, head="", **values):
        text = head + SCRIPT.format(**values)
        (folder / "script.py").write_text(text)
        arguments = {"file": ["script.py"], "stdin": ["-"], "text": ["-c", text]}[how]
        done = subprocess.run([sys.executable, "-B", *arguments], input=text, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    notes = {"weights": [-1.0]}
    (folder / "steps.py").write_text("STEPS = 2")
    assert script("file", bonus=1, repetitions=2) == f"2 6.0 2 {notes}"
    assert script("stdin", "# A new line.\n", bonus=1, repetitions=3) == f"1 6.0 2 {notes}"
    assert script("text", bonus=2, repetitions=3) == f"3 7.0 2 {notes}"


def test_a_class_inside_a_function_runs_and_cannot_spoil_the_instance(study, run, capfd):
    class Vandal(heurena.Solver):
        def solve(self, run):
            run.notes["total"] = run.problem._weights.sum()
            run.problem._weights[:] = 0
            run.evaluate(run.start)

    results = run(study.replace(solvers=[Vandal], instances=[{"problem": "weights", "file": "a.txt"}]))
    assert list(results.runs["notes"]) == [{"total": 45}] * 3


def test_workers_have_one_thread_for_numeric_libraries(study, run, folder):
    (folder / "threads.py").write_text(
        "import heurena, threadpoolctl\n"
        "@heurena.register('threads')\n"
        "class Threads(heurena.Solver):\n"
        "    def solve(self, run):\n"
        "        run.notes['most'] = max(pool['num_threads'] for pool in threadpoolctl.threadpool_info())\n"
        "        run.evaluate(run.start)\n"
    )
    results = run(study.replace(plugins=["weights.py", "threads.py"], solvers=["threads"]))
    assert results.runs["notes"][0] == {"most": 1}


def test_the_compile_notice_is_the_one_that_kernels_print():
    from heurena.search.compiling import NOTICE

    assert printed.COMPILE_NOTICE == NOTICE


@pytest.mark.parametrize(
    "size", [10, printed.MOST_BYTES + 10, 3 * printed.MOST_BYTES, 9 * printed.MOST_BYTES]
)
def test_both_ends_of_long_output_are_kept(size):
    output = printed.Printed()
    with output.file:
        output.file.write(b"<" + b"x" * size + b">")
        output.trim()
        text = output.take()
        assert output.take() == ""
    assert text[0] + text[-1] == "<>"
    assert ("[...]" in text) == (size > 2 * printed.MOST_BYTES)
    assert text.count("x") == min(size, 2 * printed.MOST_BYTES - 2)


@pytest.mark.slow
def test_the_manuals_examples_run(root, folder, run, processes):
    manual = (root / "docs" / "studies.md").read_text(encoding="utf-8")
    examples = dict(re.findall(r"```(toml|python)\n(.*?)```", manual, re.DOTALL))
    (folder / "lines").mkdir()
    (folder / "lines" / "small.csv").write_text("model,demand,S1,S2\nA,2,5,3\nB,3,2,6\n")
    (folder / "study.toml").write_text(examples["toml"])
    runs = run(heurena.Study.from_file("study.toml").replace(repetitions=1)).runs
    assert list(runs["instance"].unique()) == ["small (stations=closed)", "small (stations=open)"]
    assert list(runs["status"]) == ["ok"] * 6

    script = examples["python"].replace('"results/mine"', "jobs=1")
    started = processes.start("-c", script, stdout=subprocess.PIPE)
    assert "Mine" in started.communicate()[0]
