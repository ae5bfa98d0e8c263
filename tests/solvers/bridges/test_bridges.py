"""Each bridge against its real library."""

import sys
import threading

import numpy as np
import pytest
from scipy import optimize

import heurena
from heurena import InputError

slow = pytest.mark.slow
ALGORITHMS = [
    *(("scipy", name) for name in ("DE", "dual_annealing", "basinhopping", "Nelder-Mead", "l-bfgs-b")),
    *(pytest.param("pymoo", name, marks=slow) for name in ("DE", "PSO", "CMAES", "NelderMead")),
    *(pytest.param("nevergrad", name, marks=slow) for name in ("DE", "OnePlusOne", "NGOpt", "Powell")),
    *(pytest.param("mealpy", name, marks=slow) for name in ("DE", "GWO", "BaseGA", "OriginalCHIO")),
]
BOX = [-5, 1, -5], [5, 4, 5]


def bowl(x):
    return float(((x - [1.5, 2, -3]) ** 2).sum())


def visited(library, algorithm, settings=None, *, f=bowl, seed=3, **keys):
    """The result, and every point that the run valued."""
    pytest.importorskip(library)
    points, budget = [], keys.pop("budget", {"evaluations": 407})
    problem = heurena.function(lambda x: points.append(x.tolist()) or f(x), *keys.pop("box", BOX), **keys)
    parameters = {"algorithm": algorithm, "settings": settings or {}}
    return heurena.solve(problem, solver=library, parameters=parameters, seed=seed, **budget), points[:-1]


@pytest.mark.parametrize(("library", "algorithm"), ALGORITHMS)
def test_an_algorithm_spends_the_whole_budget_as_its_seed_says(
    library, algorithm, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)
    threads = threading.active_count()
    (result, first), (_, again), (_, other) = (visited(library, algorithm, seed=seed) for seed in (3, 3, 4))
    assert result.evaluations == len(first) == 407
    assert first == again != other
    assert result.objective < 2
    assert (threading.active_count(), list(tmp_path.iterdir()), capfd.readouterr().out) == (threads, [], "")


@pytest.mark.parametrize(
    "library", ["scipy", *(pytest.param(x, marks=slow) for x in ("pymoo", "nevergrad", "mealpy"))]
)
def test_maximising_with_a_fixed_variable_a_constraint_failures_and_only_a_clock(library):
    keys = {
        "maximize": True,
        "violation": lambda x: x[0] - 1,
        "failures": "worst",
        "box": ([-5, 2, -5], [5, 2, 5]),
    }
    result, _ = visited(
        library, "DE", f=lambda x: None if x[2] > 3 else -bowl(x), budget={"evaluations": 3000}, **keys
    )
    assert result.objective == pytest.approx(-0.25, abs=0.05)
    assert visited(library, "DE", budget={"cpu_seconds": 0.3})[0].stopped == "cpu_seconds"
    # On a flat function every library's own rule would stop at once.
    assert visited(library, "DE", f=lambda x: 1.0, budget={"evaluations": 4000})[0].evaluations == 4000


def recording(points):
    return lambda x: points.append(np.asarray(x).tolist()) or bowl(np.asarray(x))


def test_scipy_visits_what_it_visits_on_its_own():
    _, points = visited("scipy", "DE", {"popsize": 5, "strategy": "rand1bin"})
    start = heurena.solve(heurena.function(bowl, *BOX), solver="random", evaluations=1, seed=3).solution
    how = {"popsize": 5, "strategy": "rand1bin", "maxiter": 30, "tol": 0, "polish": False}
    optimize.differential_evolution(recording(own := []), optimize.Bounds(*BOX), x0=start, rng=3, **how)
    assert points == own[:407]


@slow
def test_pymoo_visits_what_it_visits_on_its_own():
    _, points = visited("pymoo", "GA", {"pop_size": 20})
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    minimize(
        FunctionalProblem(3, recording(own := []), xl=BOX[0], xu=BOX[1]),
        GA(pop_size=20),
        ("n_eval", 500),
        seed=3,
    )
    assert points == own[:407]


@slow
def test_nevergrad_visits_what_it_visits_on_its_own():
    _, points = visited("nevergrad", "TwoPointsDE", {"popsize": 12})
    import nevergrad as ng

    start = heurena.solve(heurena.function(bowl, *BOX), solver="random", evaluations=1, seed=3).solution
    space = ng.p.Array(init=start, lower=np.array(BOX[0]), upper=np.array(BOX[1]))
    space.random_state = np.random.RandomState(3)
    ng.families.DifferentialEvolution(crossover="twopoints", popsize=12)(space, budget=407).minimize(
        recording(own := [])
    )
    assert points == own


@slow
def test_nevergrads_surrogate_models_work_on_this_numpy():
    assert visited("nevergrad", "MetaModel", budget={"evaluations": 60})[0].objective < 1e-6


@slow
def test_mealpy_visits_what_it_visits_on_its_own_with_the_epochs_that_fit():
    _, points = visited("mealpy", "GWO", {"pop_size": 10})
    from mealpy import GWO, FloatVar

    problem = {"obj_func": recording(own := []), "bounds": FloatVar(*BOX), "minmax": "min", "log_to": None}
    GWO.OriginalGWO(epoch=40, pop_size=10).solve(problem, seed=3)
    assert points == own[:407]


@pytest.mark.parametrize(
    ("library", "algorithm", "settings", "message"),
    [
        ("scipy", "NelderMead", {}, "Did you mean 'Nelder-Mead'"),
        ("scipy", "DE", {"pop_size": 5}, "Did you mean 'popsize'"),
        ("scipy", "DE", {"rng": 5}, "left to the run"),
        ("scipy", "Powell", {"tolerance": 5}, "Unknown solver options: tolerance"),
        pytest.param("pymoo", "GA", {"popsize": 5}, "Did you mean 'pop_size'", marks=slow),
        pytest.param("nevergrad", "NGOpt", {"popsize": 5}, "has no settings", marks=slow),
        pytest.param("mealpy", "GWO", {"epoch": 5}, "left to the budget", marks=slow),
        pytest.param("mealpy", "GWO", {"pop_size": 1}, "'pop_size' is an integer", marks=slow),
    ],
)
def test_a_wrong_name_or_setting_is_refused_before_the_run(library, algorithm, settings, message):
    with pytest.raises(InputError, match=message):
        visited(library, algorithm, settings)


def test_a_missing_library_gets_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "nevergrad", None)
    with pytest.raises(InputError, match=r'pip install "heurena\[nevergrad\]"'):
        heurena.solve("classic", solver="nevergrad")


def test_an_algorithm_that_has_ended_starts_again_from_another_point():
    def two_basins(x):
        return min(1 + float(((x - start) ** 2).sum()), float(((x + start) ** 2).sum()))

    start = np.array(visited("scipy", "l-bfgs-b", f=sum, box=(-5, [5, 5]), budget={"evaluations": 1})[1][0])
    result, points = visited("scipy", "l-bfgs-b", f=two_basins, box=(-5, [5, 5]), budget={"evaluations": 600})
    assert (result.evaluations, result.notes["restarts"] > 2, points.count(points[0])) == (600, True, 1)
    assert result.objective == pytest.approx(0, abs=1e-6)


def test_each_start_has_a_seed_of_its_own():
    result, points = visited("scipy", "DE", {"maxiter": 1, "popsize": 3}, budget={"evaluations": 100})
    assert result.notes["restarts"] > 2
    assert len(set(map(tuple, points))) > 95
