import shutil
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest

import heurena
from heurena.experiment import fronts
from heurena.experiment.storage import schema

QUICK = {"jobs": 1, "progress": False}
INDICATORS = ["hypervolume", "igd+", "epsilon"]


def made(**changes):
    keys = {
        "repetitions": 7,
        "budget": {"evaluations": 400},
        "instances": [{"problem": "zdt", "name": "zdt1", "dimension": 3}],
        "solvers": [{"solver": "nsga2", "population_size": 12}, "random"],
        "analysis": {"figures": False},
    }
    return heurena.Study(**keys | changes)


def unknown(shift=0):
    return heurena.function(
        lambda x: (x[0] + shift, 5 * x[0] ** 0.5 - 20 * x[1:].sum()),
        *(0, 1),
        dimension=4,
        objectives=["=cost", "seed:max"],
        name=f"mine {shift}",
    )


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    out = tmp_path_factory.mktemp("fronts")
    return made().run(out, **QUICK), out


def test_the_indicators_of_runs_csv_are_those_of_the_points_in_fronts_csv(done):
    results, out = done
    runs, points = (pd.read_csv(out / name) for name in ("runs.csv", "fronts.csv"))
    true = heurena.load("zdt", "zdt1").reference_front()
    for run in runs.to_dict("records"):
        own = points[(points["solver"] == run["solver"]) & (points["seed"] == run["seed"])]
        front = own[["f1", "f2"]].to_numpy()
        expected = [
            moocore.hypervolume(front, ref=1.1),
            moocore.igd_plus(front, ref=true),
            moocore.epsilon_additive(front, ref=true),
        ]
        assert [run[name] for name in (*INDICATORS, "points")] == pytest.approx([*expected, len(own)])
    last = points.iloc[-1]
    scored = heurena.evaluate("zdt", sequence=last["solution"], options={"dimension": 3})
    assert scored == pytest.approx((last["f1"], last["f2"]))
    assert results.analysis.verdict[0].startswith("nsga2")
    assert "reference point is 1.1 in each. The reference front is the known one" in results.analysis.methods


def test_a_study_is_resumed_replayed_and_compared_again_with_the_same_answer(done):
    results, out = done
    assert made().run(out, **QUICK).made == 0
    assert heurena.replay(out, sample=2, jobs=1)["identical"].all()
    for name, metric in heurena.compare(out).metrics.items():
        assert metric.pairs == results.analysis.metrics[name].pairs


def test_the_hypervolume_at_a_smaller_budget_is_that_of_a_shorter_study(done):
    early = heurena.report(done[1], write=False, at_evaluations=77).analysis.metrics[
        "hypervolume at 77 evaluations"
    ]
    short = made(budget={"evaluations": 77}).run(**QUICK).analysis.metrics["hypervolume"]
    assert early.summary["mean"].tolist() == pytest.approx(short.summary["mean"].tolist())


def test_attainment_is_moocores(done):
    found = done[0].analysis.fronts
    own = [front.costs for front in found.of("zdt1", "random").values()]
    corners = moocore.eaf(np.vstack(own), np.repeat(range(7), list(map(len, own))))
    shares = [found.attainment("zdt1", "random", *corner[:2, None]).item() for corner in corners]
    below = [found.attainment("zdt1", "random", *corner[:2, None] - 1e-12).item() for corner in corners]
    assert (100 * np.array(shares) > corners[:, 2] - 1e-9).all()
    assert (100 * np.array(below) < corners[:, 2] - 1e-9).all()


def test_an_added_solver_that_moves_the_reference_front_is_named_and_fronts_csv_reads_back(tmp_path):
    study = made(instances=[unknown()], solvers=["random"])
    alone = study.run(tmp_path, **QUICK)
    both = made(instances=[unknown()]).run(tmp_path, **QUICK)
    assert not any("moved" in notice for notice in alone.analysis.notices)
    assert any(
        x.startswith("Adding nsga2 has moved the reference front on mine 0") for x in both.analysis.notices
    )
    again = heurena.compare(tmp_path / "fronts.csv")
    assert [way["maximize"] for way in again.read["objectives"].values()] == [False, True]
    for name in INDICATORS:
        assert again.metrics[name].summary["mean"].tolist() == pytest.approx(
            both.analysis.metrics[name].summary["mean"].tolist()
        )


def test_failed_runs_are_in_fronts_csv_and_too_many_solutions_are_not(tmp_path, monkeypatch):
    class Broken(heurena.Solver):
        def solve(self, run):
            raise ValueError("no")

    monkeypatch.setattr(fronts, "MOST_SOLUTION_BYTES", 10)
    results = made(solvers=["random", Broken], repetitions=2).run(tmp_path, **QUICK)
    points = pd.read_csv(tmp_path / "fronts.csv")
    assert points.loc[points["solver"] == "Broken", "status"].tolist() == ["error"] * 2
    assert ("solution" in points, "solution" in results.fronts) == (False, True)
    assert heurena.compare(tmp_path / "fronts.csv").counts == results.analysis.counts


def test_a_sequential_study_stops_on_hypervolume():
    results = made(repetitions="auto", max_repetitions=30, instances=[unknown()]).run(**QUICK)
    assert results.analysis.stops["hypervolume_different"].tolist() == [1]


@pytest.mark.slow
def test_tuning_raises_the_hypervolume_where_no_front_is_known(tmp_path):
    tuning = {"runs": 100, "instances": [unknown(1), unknown(2)]}
    results = made(instances=[unknown()], solvers=["nsga2", "random"], tuning=tuning).tune(tmp_path, **QUICK)
    assert results.tuning.tuned["nsga2"]["population_size"] < 100
    assert results.tuning.solvers[0].gain.value > 0
    assert pd.read_csv(tmp_path / "tuning/trials.csv")["hypervolume"].max() > 0


@pytest.mark.slow
def test_the_report_has_a_figure_for_each_kind_of_front():
    instances = [{"problem": "dtlz", "objectives": [2, 3, 5], "label": "m{objectives}"}]
    names = set(made(instances=instances, repetitions=2).run(**QUICK).analysis.figures)
    assert names > {"fronts", "fronts-m3", "fronts-m5", "attainment-nsga2-random", "hypervolume-cpu_seconds"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"solvers": ["nsga2", "de"]}, "'de' on zdt1: it takes one objective"),
        ({"instances": ["zdt", "classic"], "solvers": ["random"]}, "Make two studies"),
        ({"analysis": {"target": 0.5}}, "no one value"),
        ({"analysis": {"margin": {"objective": 1}}}, "hypervolume"),
    ],
)
def test_what_cannot_work_is_refused_before_the_start(tmp_path, changes, words):
    with pytest.raises(heurena.InputError, match=words):
        made(**changes).run(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_fronts_go_into_a_store_of_version_1_whose_own_runs_stay(tmp_path):
    shutil.copy(Path(__file__).with_name("storage") / "version-1.sqlite", tmp_path / "study.sqlite")
    before = heurena.report(tmp_path, write=False).runs
    assert len(made(repetitions=1).run(tmp_path, **QUICK).fronts) > 10
    assert schema.format_of(tmp_path / "study.sqlite") == 2
    pd.testing.assert_frame_equal(heurena.report(tmp_path, write=False, execution=1).runs, before)


def test_a_store_of_version_2_gives_its_fronts(tmp_path):
    """The store holds two runs of `random` on zdt1 with two variables. Never make it again."""
    shutil.copy(Path(__file__).with_name("storage") / "version-2.sqlite", tmp_path / "study.sqlite")
    points = heurena.report(tmp_path, write=False).fronts
    scored = [heurena.evaluate("zdt", sequence=x, options={"dimension": 2}) for x in points["solution"]]
    assert np.array(scored) == pytest.approx(points[["f1", "f2"]].to_numpy())
    assert set(points["repetition"]) == {1, 2}


def test_at_the_whole_budget_the_hypervolume_of_a_maximised_objective_is_the_final_one():
    results = made(
        instances=[unknown()], repetitions=2, analysis={"figures": False, "at_evaluations": [400]}
    ).run(**QUICK)
    runs = results._analysed_runs()
    at_budget = results._fronts.at_smaller_budgets(runs, results._plan.options())
    assert at_budget["hypervolume at 400 evaluations"] == pytest.approx(results.runs["hypervolume"].tolist())
    assert results.runs["hypervolume"].between(0.1, 1.21).all()
