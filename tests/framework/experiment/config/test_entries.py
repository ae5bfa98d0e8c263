import itertools
from pathlib import Path

import numpy as np
import pytest

import heurena
from heurena.experiment.planning.resolving import resolve
from heurena.experiment.storage.plan import seed_stream


def planned(study, **changes):
    study = study.replace(**changes)
    return resolve(study._settings, study._folder).plan


def labels(entries):
    return [entry.label for entry in entries]


class Listed(heurena.Solver):
    args: list[str] = ["x"]  # noqa: RUF012
    pair: tuple[int, int] | None = None
    table: Path | None = None

    def solve(self, run):
        run.evaluate(run.start)


@pytest.mark.parametrize(
    ("solvers", "expected"),
    [
        (["shuffle"], ["shuffle"]),
        ([{"solver": "shuffle", "skip": range(2), "pause": 0}], ["shuffle (skip=0)", "shuffle (skip=1)"]),
        ([{"solver": "shuffle", "skip": np.arange(2), "label": "S{skip}"}], ["S0", "S1"]),
        (
            [{"solver": "shuffle", "skip": [1], "pause": [0, 2], "label": "S{skip}"}],
            ["S1 (pause=0)", "S1 (pause=2)"],
        ),
        (["shuffle", {"solver": "shuffle", "skip": 2}], ["shuffle", "shuffle (skip=2)"]),
        ([{"solver": ["shuffle", "random"]}], ["shuffle", "random"]),
        ([{"solver": Listed, "args": ["a", "b"], "pair": [1, 2]}], ["Listed"]),
        ([{"solver": Listed, "args": [["a", "b"], ["c"]]}], ["Listed (args=a b)", "Listed (args=c)"]),
        ([{"solver": Listed(), "pair": [[1, 2], [3, 4]]}], ["Listed (pair=1 2)", "Listed (pair=3 4)"]),
        ([Listed(), {"solver": Listed(), "label": "twin"}], ["Listed", "twin"]),
    ],
)
def test_lists_make_grids_with_readable_labels(study, solvers, expected):
    plan = planned(study, solvers=solvers)
    assert labels(plan.solvers) == expected
    assert len({solver.key for solver in plan.solvers}) == len(expected)


def test_instances_are_told_apart_by_options_then_by_file(study, folder):
    (folder / "more").mkdir()
    (folder / "more" / "a.txt").write_text("1 2 3")
    by_option = [{"problem": "weights", "file": "a.txt", "scale": scale} for scale in (1, 2)]
    assert labels(planned(study, instances=by_option).instances) == ["a (scale=1)", "a (scale=2)"]
    by_file = planned(study, instances=[{"problem": "weights", "file": "**/a.txt"}])
    assert labels(by_file.instances) == ["a (file=a.txt)", "a (file=more/a.txt)"]


def test_a_file_of_several_expands_and_globs_sort_naturally(study, folder):
    (folder / "n10.dat").write_text("1 2\n3 4 5")
    (folder / "n9.dat").write_text("6 7")
    entry = {"problem": "weights", "file": "n*.dat", "best_known": {"n9": 0, "n10-2": 10}}
    plan = planned(study, instances=[entry])
    assert [(each.label, each.best_known) for each in plan.instances] == [
        ("n9", 0),
        ("n10-1", None),
        ("n10-2", 10),
    ]
    picked = planned(study, instances=[{"problem": "weights", "file": "n10.dat", "index": [2]}])
    assert labels(picked.instances) == ["n10-2"]


def test_the_same_instance_twice_gets_a_warning(study, folder):
    (folder / "c.txt").write_text((folder / "a.txt").read_text())
    with pytest.warns(heurena.InputWarning, match="'a' and 'c' are the same"):
        planned(study)


def test_paths_in_a_file_are_relative_to_it(study_file, folder, monkeypatch):
    file = study_file()
    monkeypatch.chdir(folder.parent)
    plan = planned(heurena.Study.from_file(file), solvers=[{"solver": Listed, "table": "t.csv"}])
    assert plan.instances[0].file == str(folder / "a.txt")
    assert plan.solvers[0].parameters["table"] == str(folder / "t.csv")


def test_budgets_scale_with_size_and_set_the_timeout(study):
    plan = planned(study, budget={"cpu_seconds_per_size": 0.1, "evaluations_per_size": 10, "evaluations": 75})
    assert [each.budget for each in plan.instances] == [
        {"evaluations": 75, "cpu_seconds": 0.8},
        {"evaluations": 70, "cpu_seconds": 0.7},
    ]
    assert [each.timeout_seconds for each in plan.instances] == [14, 13.5]
    assert planned(study).instances[0].timeout_seconds is None
    assert planned(study, budget=heurena.Budget(wall_seconds=1)).budget == "1 second on the clock"


def test_the_target_can_be_each_instances_best_known(study):
    entry = {"problem": "weights", "file": "*.txt", "best_known": {"a": 80, "b": 90}}
    plan = planned(study, instances=[entry], budget={"evaluations": 5, "target": "best_known"})
    assert [each.budget["target"] for each in plan.instances] == [80, 90]


def test_seeds_follow_content_not_order_label_or_path(study, folder):
    before = planned(study)
    (folder / "b.txt").rename(folder / "0.txt")
    after = planned(study, repetitions=5)
    assert labels(after.instances) == ["0", "a"]
    assert [after.seeds(each)[:3] for each in after.instances] == [before.seeds(e) for e in before.instances][
        ::-1
    ]
    other = planned(study, seed=2)
    assert not set(other.seeds(other.instances[0])) & set(after.seeds(after.instances[0]))


def test_seeds_are_distinct_and_fit_in_31_bits():
    # So many draws of 31 bits would hold about nine repeats.
    seeds = list(itertools.islice(seed_stream(1, "instance"), 200_000))
    assert len(set(seeds)) == len(seeds)
    assert 0 < min(seeds) < max(seeds) < 2**31 - 1


def test_solvers_take_turns_at_going_first(study):
    plan = planned(study, solvers=[{"solver": "shuffle", "skip": [0, 1, 2]}])
    order = [task.solver for task in plan.tasks() if task.instance == 0]
    assert order == [0, 1, 2, 1, 2, 0, 2, 0, 1]
