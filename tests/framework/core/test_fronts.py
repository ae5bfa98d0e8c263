"""The referee on problems with several objectives."""

import json
import time

import numpy as np
import pytest

import heurena
from heurena import InputError, RunFailed


def pair(x):
    return x[..., 0] ** 2 + x[..., 1] ** 2, (x[..., 0] - 2) ** 2 + x[..., 1] ** 2


def problem(f=pair, **more):
    return heurena.function(f, [-3, -3], [3, 3], **{"objectives": ["near", "far"]} | more)


def undominated(costs):
    costs = np.unique(costs, axis=0)
    return [x.tolist() for x in costs if (costs <= x).all(axis=1).sum() == 1]


def solver(body):
    return type("Mine", (heurena.Solver,), {"solve": lambda _, run: body(run)})


def batches(run):
    points = np.empty((30, 2))
    while True:
        points[:] = run.rng.uniform(-4, 4, (30, 2))
        run.notes.setdefault("points", []).extend(points.clip(-3, 3).tolist())
        run.evaluate_many(points)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("maximize", [False, [False, True]])
def test_the_front_is_all_that_was_evaluated_within_the_budget_and_is_not_dominated(vectorized, maximize):
    signs = np.where(np.broadcast_to(maximize, 2), -1, 1)
    turned = problem(lambda x: (pair(x)[0], signs[1] * pair(x)[1]), vectorized=vectorized, maximize=maximize)
    result = heurena.solve(turned, solver=solver(batches), evaluations=1000)
    seen = np.transpose(pair(np.array(result.notes["points"][:1000])))
    assert (result.evaluations, result.clipped > 0) == (1000, True)
    assert (result.front.objectives * signs).tolist() == undominated(seen)
    assert [list(pair(x)) for x in result.front.solutions] == undominated(seen)
    early = result.front.history[result.front.history[:, 0] <= 77, 2:] * signs
    assert undominated(early) == undominated(seen[:77])
    assert 0 <= result.front.history[0, 1] <= result.front.history[-1, 1] <= result.cpu_seconds


@pytest.mark.parametrize("vectorized", [False, True])
def test_infeasible_points_stay_off_the_front_and_look_worse_in_every_objective(vectorized):
    def body(run):
        run.notes["costs"] = run.signs * run.evaluate_many([[3, 3], [1, 0.5], [1, 0]])
        run.notes["assessed"] = run.assess([1, 0])

    bounded = problem(violation=lambda x: 1 - x[..., 1], vectorized=vectorized, maximize=[True, False])
    result = heurena.solve(bounded, solver=solver(body), evaluations=9)
    assert (np.diff(result.notes["costs"], axis=0) > 0).all()
    assert (result.notes["assessed"], result.front.objectives.tolist()) == ([[1, 1], 1], [[18, 10]])


def test_a_run_without_a_feasible_point_has_the_least_violation():
    with pytest.warns(heurena.InputWarning, match="No feasible"):
        result = heurena.solve(problem(violation=lambda x: 4 - x[1]), evaluations=3000)
    assert (result.status, len(result.front), result.violation) == (
        "infeasible",
        0,
        pytest.approx(1, abs=0.01),
    )
    assert result.to_json()["front"] == []


@pytest.mark.parametrize("failure", [lambda: None, lambda: (1, np.nan), lambda: (-np.inf, 0), lambda: 1 / 0])
def test_a_failure_fails_the_run_unless_it_is_forgiven(failure):
    def shaky(x):
        return failure() if x[1] > 0 else pair(x)

    with pytest.raises(RunFailed, match=r"worst|ZeroDivision"):
        heurena.solve(problem(shaky), evaluations=300)
    result = heurena.solve(problem(shaky, failures="worst"), evaluations=300)
    assert result.wasted > 30
    assert max(x[1] for x in result.front.solutions) <= 0


def test_a_point_that_is_valued_after_the_time_limit_does_not_count():
    def slow(x):
        time.sleep(0.3 * (x[0] == 1))
        return pair(x)

    body = solver(lambda run: run.evaluate_many([[0, 0], [1, 0]]))
    assert heurena.solve(problem(slow), solver=body, wall_seconds=0.2).front.objectives.tolist() == [[0, 4]]


def test_direct_calls_are_charged_and_found():
    result = heurena.solve(problem(), solver=solver(lambda run: run.problem.evaluate([1, 0])), evaluations=9)
    assert (result.evaluations, result.front.objectives.tolist()) == (1, [[1, 1]])


def test_a_solver_cannot_change_the_solutions_of_its_front():
    class Lists(heurena.Problem):
        objectives = {"low": "min", "high": "max"}  # noqa: RUF012

        def random_solution(self, rng):
            return [int(rng.integers(5))]

        def evaluate(self, solution):
            return {"high": solution[0], "low": solution[0]}

    def body(run):
        run.evaluate(mine := [1])
        mine[0] = 2
        run.evaluate(mine)
        run.front.solutions[0][0] = run.best[0] = 9

    assert heurena.solve(Lists(), solver=solver(body)).front.solutions == [[1], [2]]
    assert len(heurena.solve(Lists(), evaluations=200).front) == 5


@pytest.mark.parametrize("name", ["de", "cma-es", "ga", "scipy"])
def test_a_solver_for_one_objective_is_refused_before_any_evaluation(name):
    with pytest.raises(InputError, match=r"takes one objective.* 2 objectives \(near, far\).*nsga2"):
        heurena.solve(problem(lambda _: pytest.fail("evaluated")), solver=name)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: heurena.solve("classic", solver="nsga2"), "needs several objectives"),
        (lambda: heurena.solve(problem(), target=1), "Leave the target out"),
        (lambda: heurena.solve(problem(noise=0.1)), "noise is not supported"),
        (lambda: problem(objectives="near far"), "give their names"),
        (lambda: problem(objectives=["a", "a:max"]), "two objectives are called 'a'"),
        (lambda: problem(objectives=21), "2 to 20 objectives"),
        (lambda: problem(objectives={"a": "up", "b": "min"}), '"min" or "max"'),
        (lambda: problem(maximize=[True] * 3), "for all 2 objectives or for each"),
        (lambda: problem(optimum=0), "reference_front"),
        (lambda: problem(reference_front=[1, 2]), "a row of 2 finite numbers"),
        (lambda: problem(objectives=None, maximize=[True, False]), "needs the names"),
    ],
)
def test_what_makes_no_sense_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("f", "body", "words"),
    [
        (
            lambda x: 1.0,
            lambda run: run.evaluate(run.start),
            "one number for each of its `objectives`: near, far",
        ),
        (lambda x: np.random.random(2), lambda run: run.evaluate(run.start), "from scratch"),
        (pair, lambda run: bool(run.evaluate(run.start) < 1), "gives an array"),
        (pair, lambda run: run.best_objective, "there is `run.front`"),
        (pair, lambda run: None, "without a solution"),
    ],
)
def test_first_mistakes_are_named(f, body, words):
    with pytest.raises(RunFailed, match=words):
        heurena.solve(problem(f), solver=solver(body))


@pytest.mark.parametrize("attribute", [3, ["one"], [np.sum, np.max], {"cost": 1.0, "time": 0.5}])
def test_an_attribute_of_that_name_that_lists_no_names_declares_nothing(attribute):
    class Old(heurena.SequenceProblem):
        items, objectives = np.arange(3), attribute

        def evaluate(self, solution):
            return solution[0]

    assert heurena.solve(Old(), evaluations=50).objective == 0


def test_the_commands_give_every_point_and_the_objectives_of_a_solution(cli_here, tmp_path):
    done = cli_here("solve", "zdt", "--option", "dimension=2", "--evaluations", 300, "--json", "--out", "o")
    front = json.loads(done.stdout)["front"]
    assert len((tmp_path / "o/front.csv").read_text().splitlines()) == 1 + len(front)
    assert (tmp_path / "o/front.png").exists()
    point = " ".join(map(repr, front[-1]["sequence"]))
    done = cli_here("evaluate", "zdt", "--option", "dimension=2", "--sequence", point, "--json")
    assert json.loads(done.stdout)["objectives"] == front[-1]["objectives"]
    assert heurena.evaluate("zdt", sequence=[1, 0], options={"dimension": 2}) == (1, 0)


@pytest.mark.slow
def test_check_tries_problems_and_solvers_with_several_objectives():
    assert not heurena.check("dtlz").findings
    assert not heurena.check("nsga2").findings
    assert not heurena.check("line", instance="built-1", options={"pareto": "overload level"}).findings
    [finding] = heurena.check(problem(lambda x: (1, 2, 3))).findings
    assert finding.kind == "not-a-number"


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_infeasible_point_of_a_batch_is_penalised_and_kept_off_the_front(vectorized):
    constrained = problem(violation=lambda x: 1 - x[..., 0], vectorized=vectorized, maximize=[False, True])
    body = solver(lambda run: run.notes.update(seen=run.evaluate_many([[0, 0], [1, 0], [-2, 0], [3, 3]])))
    result = heurena.solve(constrained, solver=body)
    one, three = (1e17 * (1 + np.log(1 + violation)) for violation in (1, 3))
    assert np.allclose(result.notes["seen"], [[one, -one], [1, 1], [three, -three], [18, 10]])
    assert result.front.objectives.tolist() == [[1, 1], [18, 10]]
    with pytest.warns(heurena.InputWarning, match="least violation is 1"):
        none = heurena.solve(
            constrained, solver=solver(lambda run: run.evaluate_many([[-2, 0], [0, 0], [-1, 0]]))
        )
    assert (none.sequence, len(none.front)) == ([0, 0], 0)
