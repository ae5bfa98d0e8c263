import numpy as np
import pandas as pd
import pytest

from heurena import InputError
from heurena.analysis import AnalysisOptions, Context, analyse

# Three runs of 100 evaluations each, as (evaluations, objective).
STEPS = {
    "A": [[(1, 9), (10, 5)], [(1, 9), (30, 4)], [(1, 8)]],
    "B": [[(20, 7)], [(20, 7)], [(20, 7), (90, 5)]],
}


@pytest.fixture(params=[1, -1], ids=["minimising", "maximising"])
def sign(request):
    return request.param


@pytest.fixture
def follow(tidy, sign):
    rows = [
        ("i0", solver, repetition, evaluations, np.nan, sign * value)
        for solver, own in STEPS.items()
        for repetition, steps in enumerate(own)
        for evaluations, value in steps
    ]
    traces = pd.DataFrame(
        rows, columns=["instance", "solver", "repetition", "evaluations", "cpu_seconds", "objective"]
    )
    runs = tidy(A=sign * np.array([5, 4, 8]), B=sign * np.array([7, 7, 5])).assign(evaluations=100)

    def analysed(failed=(), **options):
        own = runs.assign(status=["error" if row in failed else "ok" for row in runs.index])
        metrics, shuffled = {"objective": sign < 0}, traces.sample(frac=1, random_state=0)
        return analyse(own, metrics=metrics, paired=True, traces=shuffled, options=AnalysisOptions(**options))

    return analysed


def test_quality_at_a_smaller_budget(follow, sign):
    found = follow().traces.quality_at(10)["objective"]
    np.testing.assert_array_equal(found, sign * np.array([5, 9, 8, np.nan, np.nan, np.nan]))


def test_a_smaller_budget_is_a_metric_where_no_solution_is_the_worst(follow):
    assert follow(at_evaluations=10).metrics["objective at 10 evaluations"].mean_ranks == {"A": 1, "B": 2}


def test_runs_that_miss_the_target_are_censored(follow, sign):
    found = follow(target=sign * 5).traces
    assert found.success["success_rate"].tolist() == [2 / 3, 1 / 3]
    assert found.success["ert_evaluations"].tolist() == [(10 + 30 + 100) / 2, 100 + 100 + 90]
    np.testing.assert_array_equal(found.success["median_evaluations"], [30, np.nan])
    assert found.ecdf().query("solver == 'A'")["share"].tolist() == [1 / 3, 2 / 3, 2 / 3]


def test_a_target_in_percent_is_measured_from_the_best(follow):
    assert [row["successes"] for row in follow(target="25%").to_json()["targets"]] == [2, 1]


def test_a_failed_run_reaches_nothing_and_costs_a_whole_run(follow, sign):
    assert follow(failed=[0], target=sign * 5).traces.success["ert_evaluations"][0] == 100 + 30 + 100


def test_convergence_is_the_quartiles_of_the_quality_at_each_budget(follow):
    traces = follow().traces
    for row in traces.convergence().iloc[::9].itertuples():
        values = traces.quality_at(row.budget).query(f"solver == '{row.solver}'")["objective"]
        np.testing.assert_allclose([row.low, row.median, row.high], np.quantile(values, [0.25, 0.5, 0.75]))


def test_what_the_traces_cannot_answer_is_refused(follow, tidy):
    with pytest.raises(InputError, match="do not record cpu_seconds"):
        follow(at_cpu_seconds=1)
    with pytest.raises(InputError, match="need traces"):
        analyse(tidy(A=[1]), metrics={"objective": False}, paired=True, options=AnalysisOptions(target=1))


def test_a_grid_holds_the_mean_rank_of_each_setting(tidy):
    settings = {f"{q}-{n}": {"solver": "tabu", "q": q, "tenure": n} for q in (0.5, 1) for n in (10, 2, 5)}
    runs = tidy(**{label: [own["tenure"] + own["q"]] for label, own in settings.items()})
    [grid] = analyse(
        runs, metrics={"objective": False}, paired=True, context=Context(parameters=settings)
    ).grids
    assert list(grid.mean_ranks.columns) == ["2", "5", "10"]
    assert grid.mean_ranks.to_numpy().tolist() == [[1, 3, 5], [2, 4, 6]]
