"""What a study's report says about how its runs were made."""

import sys

import heurena

WRAPPER = """
import heurena

@heurena.register("wrapper")
class Wrapper(heurena.Solver):
    def solve(self, run):
        import wrapped_library
        run.evaluate(run.start)
"""


def notices(results):
    return " ".join(results.analysis.notices)


def test_a_study_that_was_extended_says_so_with_its_earlier_sizes(study, run):
    small = study.replace(repetitions=2, instances=[{"problem": "weights", "file": "a.txt"}])
    assert "extended" not in notices(run(small, "out")) + notices(run(small, "out"))
    run(study.replace(repetitions=2), "out")
    run(study, "out")
    results = heurena.report("out", write=False)
    sizes = "2 repetitions on 1 instance and 2 repetitions"
    assert f"run with {sizes}." in notices(results)
    assert sizes in results.analysis.methods
    assert "extended" not in notices(heurena.report("out", execution=1, write=False))
    assert "extended" not in notices(run(study.replace(seed=2, repetitions=4), "out"))


def test_the_version_of_a_wrapped_library_is_recorded_and_a_mix_is_flagged(study, run, folder, install):
    (folder / "wrapper.py").write_text(WRAPPER)
    about = install("wrapped_library", "").with_name("wrapped_library-1.0.dist-info") / "METADATA"
    study = study.replace(plugins=["weights.py", "wrapper.py"], solvers=["wrapper", "random"])
    first = run(study.replace(repetitions=1), "out")
    assert "wrapped_library 1.0" in first.analysis.methods
    assert "version" not in notices(first)
    about.write_text(about.read_text().replace("Version: 1.0", "Version: 2.0"))
    assert "more than one version of wrapped_library (1.0 and 2.0)" in notices(run(study, "out"))


def test_a_program_that_never_got_the_budget_is_flagged(study, run, recwarn):
    program = {"solver": "command", "label": "Mine", "args": [sys.executable, "-S", "-c", "print(*range(8))"]}
    run(
        study.replace(repetitions=1, instances=[{"problem": "weights", "file": "a.txt"}], solvers=[program]),
        "out",
    )
    results = heurena.report("out", write=False)
    assert "Solver 'Mine': nothing holds the program to the budget" in notices(results)
    assert "evaluations of Mine could not be counted" in results.analysis.methods
    assert len(recwarn) == 1


class Known(heurena.Problem):
    optimum = 10.0

    def random_solution(self, rng):
        return rng.random()

    def evaluate(self, solution):
        return 10.0 if solution < 0.1 else 11.0


def test_the_budgets_target_is_the_analysis_default_and_an_optimum_serves_as_best_known(run):
    budget = {"evaluations": 8, "target": "best_known"}
    results = run(heurena.Study(repetitions=9, budget=budget, instances=[Known], solvers=["random"]))
    [row] = results.analysis.to_json()["targets"]
    assert (row["target"], set(results.runs["best_known"])) == (10, {10})
    assert 0 < row["successes"] == (results.runs["stopped"] == "target").sum() < 9
