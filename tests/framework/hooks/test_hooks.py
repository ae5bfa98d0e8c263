"""Which members are meant for Heurena, with the keyword and without. A stray warning fails a test."""

import dataclasses
import functools
import itertools
import operator
import random

import cloudpickle
import numpy as np
import pytest

import heurena
from heurena import InputError, InputWarning, hook
from heurena.problems.engineering import EngineeringDesign
from heurena.problems.flowshop import FlowShop
from heurena.problems.line import Line, generate

pytestmark = pytest.mark.filterwarnings("error")
ORDERS = [np.array(order) for order in itertools.permutations(range(5))]


class Rising(heurena.SequenceProblem):
    """The falling order is the best, and costs 0·4 + 1·3 + 2·2 + 3·1 + 4·0 = 10."""

    items = range(5)

    def evaluate(self, order):
        return float(order @ np.arange(5))


def late(self, order):
    """Item 0 is wanted first, which costs 0 + 1·4 + 2·3 + 3·2 + 4·1 = 20 at best."""
    return int(np.argmin(order))


def problem_with(base=Rising, hooks=None, **members):
    return type("Mine", (base,), members, hooks=hooks)()


def optimum(problem):
    return heurena.solve(problem, solver="exact").objective


@pytest.mark.parametrize(("hooks", "best"), [(["violation"], 20), ([], 10), (["heat"], 10), (None, 20)])
def test_the_keyword_says_whether_violation_is_a_constraint(hooks, best):
    problem = problem_with(hooks=hooks, violation=late)
    assert (optimum(problem), problem.is_constrained) == (best, best == 20)


def priced(self, order):
    return Rising.evaluate(self, order) + 0.25 * self.violation(order)


@pytest.mark.parametrize(("hooks", "best"), [(["violation"], 20), ([], 11)])
def test_the_keyword_settles_a_doubt(hooks, best):
    assert optimum(problem_with(hooks=hooks, violation=late, evaluate=priced)) == best


def price_of(problem, order):
    return problem.violation(order)


class Pricer:
    def __init__(self, problem, order):
        self.price = problem.violation(order)


def with_terms(self):
    self.terms, self.term_names = [self.violation], ["violation"]


@pytest.mark.parametrize(
    "price",
    [
        lambda self, order: self.violation(order),
        lambda self, order: self.by_method(order),
        lambda self, order: price_of(self, order),
        lambda self, order: Pricer(self, order).price,
        lambda self, order: sum(term(order) for term in self.terms),
        lambda self, order: sum(getattr(self, name)(order) for name in self.term_names),
        lambda self, order: operator.methodcaller("violation", order)(self),
        lambda self, order: self.cached(tuple(order)),
        lambda self, order: self.violation(order) if order.tolist() == [4, 3, 2, 1, 0] else 99,
    ],
)
def test_a_violation_that_evaluate_calls_in_any_way_is_the_authors_own_with_one_warning(price):
    problem = problem_with(
        __init__=with_terms,
        violation=late,
        by_method=price_of,
        cached=functools.cache(price_of),
        evaluate=lambda self, order: Rising.evaluate(self, order) + 0.25 * price(self, order),
    )
    with pytest.warns(
        InputWarning, match=r'`evaluate` calls it.*hooks=\[\]\).*hooks=\["violation"\]'
    ) as found:
        assert optimum(problem) == min(map(problem.evaluate, ORDERS)) == 11
    assert len(found) == 1


def test_a_violation_that_only_other_methods_call_stays_a_constraint():
    problem = problem_with(
        __init__=lambda self: setattr(self, "first", self.violation(np.arange(5))),
        both=lambda self, order: {"cost": Rising.evaluate(self, order), "violation": late(self, order)},
        evaluate=lambda self, order: self.both(order)["cost"],
        violation=lambda self, order: self.both(order)["violation"],
        draw=lambda self, order, axes: self.violation(order),
    )
    assert optimum(problem) == 20


def test_the_advice_keeps_the_other_hooks_of_the_class():
    with pytest.warns(InputWarning, match=r'hooks=\["heat"\]\).*hooks=\["heat", "violation"\]'):
        optimum(problem_with(violation=late, evaluate=priced, heat=0.5))


OWN = [
    ("violation", 0.5),
    ("violation", np.ones(3)),
    ("violation", None),
    ("violation", lambda self, order, limit: 1),
    ("violation", lambda self, job: {0: 1}[job]),
    ("violation", property(lambda self: self.not_yet_known)),
    ("noise", 80.0),
    ("noise", lambda self, machine, shift: [80, 90][machine][shift]),
    ("objectives", ("time", "cost")),
    ("objectives", 3),
    ("heat", [900, 850]),
    ("heat", lambda self, job: 900),
    ("failures", np.zeros(3)),
    ("measures_of", lambda self, job: {"width": (3, 4)[job]}),
    ("measures_of", lambda self, order: [1, 2]),
    ("what_was_read", "jobs.txt"),
    ("what_was_read", lambda self: self.log),
    ("what_was_read", lambda self: "jobs.txt"),
    ("quick_solver", lambda self: [0, 1]),
    ("quick_solver", "rule of thumb"),
    *((name, True) for name in ("is_noisy", "is_constrained", "has_front")),
    *((name, np.ones((2, 2))) for name in ("default_instance", "evaluators", "usage", "end_bounds")),
    *((name, lambda self: 0) for name in ("thorough_evaluator", "pattern_evaluator", "read_solution")),
    ("optimal_by_method", {"greedy": True}),
]


@pytest.mark.parametrize(("name", "member"), OWN)
def test_a_member_of_another_form_is_left_to_its_author(name, member):
    problem = problem_with(**{name: member})
    for solver in ("exact", "annealing", "ils"):
        found = heurena.solve(type(problem), solver=solver, evaluations=400).to_json()
        assert (found["objective"], {"violation", "measures", "read"} & found.keys()) == (10, set())
    assert heurena.solve(problem_with(items=[0], evaluate=lambda *_: 1, **{name: member})).objective == 1


@pytest.mark.parametrize(
    ("name", "member", "doubt"),
    [
        ("noise", lambda self, machine, shift: 80.0 - machine, "draws nothing"),
        ("heat", 900, "900 is no share"),
        ("violation", lambda self, order: order.late, "AttributeError"),
        ("measures_of", lambda self, order: order.width, "AttributeError"),
    ],
)
def test_a_member_in_doubt_is_the_authors_own_and_is_named(name, member, doubt):
    with pytest.warns(InputWarning, match=f"`{name}` of Mine is taken as your own.*{doubt}"):
        found = heurena.solve(problem_with(**{name: member}), solver="annealing", evaluations=300)
    assert "measures" not in found.to_json()
    usual = heurena.solve(Rising(), solver="annealing", evaluations=300)
    assert found.trace[:, ::2].tolist() == usual.trace[:, ::2].tolist()


def test_a_solver_still_finds_the_authors_own_members_on_its_problem():
    class Reader(heurena.Solver):
        def solve(self, run):
            run.notes["seen"] = [run.problem.heat, run.problem.violation(np.arange(5)[::-1]), run.evaluations]
            run.notes["hooks"] = [hook(run.problem, "heat"), hook(run.problem, "violation")(run.start)]
            run.evaluate(run.start)

    found = heurena.solve(problem_with(hooks=[], heat=[900], violation=late), solver=Reader)
    assert found.notes == {"seen": [[900], 4, 0], "hooks": [1, 0]}


def test_the_hooks_of_release_0_2_0_need_no_keyword():
    noisy = problem_with(noise=lambda self, value, rng: value + rng.normal(), is_noisy=True, heat=0.5)
    assert (noisy.is_noisy, hook(noisy, "is_noisy"), hook(noisy, "heat")) == (True, True, 0.5)
    front = problem_with(objectives=["a", "b"], evaluate=lambda self, order: (order[0], -order[0]))
    assert len(heurena.solve(front, solver="exact").front) == 5
    told = problem_with(
        measures_of=lambda self, x: {"first": int(x[0])}, what_was_read=lambda self: {"rows": 5}
    )
    found = heurena.solve(told, solver="exact").to_json()
    assert (found["measures"], found["read"]) == ({"first": 4}, {"rows": 5})


def test_a_functions_noise_of_another_signature_is_left_out_as_before_but_named():
    with pytest.warns(InputWarning, match="noise is left out"):
        problem = heurena.function(sum, [1], [1], noise=lambda value: value + 5)
    assert (problem.is_noisy, heurena.solve(problem, solver="random", evaluations=2).objective) == (False, 1)


def test_noise_from_a_global_generator_stays_noise():
    problem = problem_with(noise=lambda self, value, rng: value + random.random())
    with pytest.warns(InputWarning, match="is taken as noise"), pytest.raises(InputError, match="noisy"):
        optimum(problem)


def test_a_vector_problem_cannot_be_older_than_its_hooks():
    members = {
        "violation": lambda self, x: 1 - x[0],
        "evaluate": lambda self, x: x[0] + 0 * self.violation(x),
    }
    problem = problem_with(heurena.VectorProblem, lower=[0], upper=[2], heat=900, **members)
    with pytest.warns(InputWarning, match="is taken as a constraint, though `evaluate` calls it"):
        assert heurena.solve(problem, solver="de", evaluations=2000).objective == pytest.approx(1, abs=1e-3)


def test_the_code_of_an_installed_plugin_is_read_too(install, monkeypatch):
    monkeypatch.setattr(
        "heurena.hashing.sources._is_installed", lambda file: file and "tests" not in file.parts
    )
    source = """
        class Old(heurena.SequenceProblem):
            items = range(3)
            violation = lambda self, order: order[0]
            evaluate = lambda self, order: -self.violation(order)
    """
    install("older", "[heurena.problems]\nold = older.model:Old", model=source)
    with pytest.warns(InputWarning, match="`evaluate` calls it"):
        assert optimum("old") == -2


CALLS = []


def test_trying_a_member_out_leaves_no_trace():
    def evaluate(self, order):
        self.calls += 1
        CALLS.append(random.random() + np.random.random())
        return order[0], -order[0]

    problem = problem_with(objectives=["a", "b"], evaluate=evaluate, calls=0)
    before = random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]
    assert problem.has_front
    assert (vars(problem), CALLS) == ({}, [])
    assert (random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]) == before


def test_each_class_speaks_for_its_own_members():
    class Constrained(Rising, hooks=["violation"]):
        violation = late

    class Mixin:
        violation = late

    class SetsItsOwn(Rising, hooks=[]):
        def __init__(self):
            self.violation = functools.partial(late, self)

    assert optimum(problem_with(Constrained, hooks=[])) == 20
    assert optimum(problem_with(Constrained, evaluate=priced)) == 20
    assert optimum(problem_with(Constrained, violation=None)) == 10
    assert optimum(problem_with(Constrained, hooks=[], violation=lambda self, order: order[0] != 4)) == 20
    assert optimum(problem_with(SetsItsOwn)) == 10
    assert optimum(problem_with(SetsItsOwn, hooks=["violation"])) == 20
    assert optimum(type("Mixed", (Mixin, Rising), {}, hooks=[])()) == 10
    assert optimum(type("Mixed", (Mixin, Rising), {"evaluate": priced}, hooks=["violation"])()) == 20


def test_subclasses_of_built_ins_keep_both_their_own_members_and_the_inherited_hooks():
    class Weighted(Line):
        def __init__(self, data):
            super().__init__(data)
            self.weights, self.objectives, self.heat = np.ones(3), ["length", "comfort"], "high"

    class Traded(Line, hooks=[]):
        pass

    class Shop(FlowShop):
        end_bounds = (0, 100)

    data = generate(seed=1, units=6)
    with pytest.warns(InputWarning, match="The mean load"):
        assert heurena.solve(Weighted(data), solver="exact").to_json()["objective"] == optimum(Line(data))
    assert Traded(data, pareto="length level").has_front
    assert hook(Shop([[1, 2], [3, 4]]), "end_bounds").__func__ is FlowShop.end_bounds
    assert not type("Free", (EngineeringDesign,), {"violation": None})("spring").is_constrained


@pytest.mark.parametrize(("hooks", "best"), [(["violation"], 20), ([], 11)])
def test_the_keyword_outlasts_the_rebuilding_of_a_class(hooks, best):
    problem = problem_with(hooks=hooks, violation=late, evaluate=priced)
    assert optimum(dataclasses.dataclass(slots=True)(type(problem))()) == best
    pickled = cloudpickle.dumps(problem)
    cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID.clear()
    assert type(copy := cloudpickle.loads(pickled)) is not type(problem)
    assert optimum(copy) == best


def test_a_solver_may_have_parameters_of_these_names():
    class Once(heurena.Solver):
        def solve(self, run):
            run.evaluate(run.start)

    class Typed(Once):
        multi_objective: bool = True
        tuning_space: str = "wide"

    class Plain(Once):
        def __init__(self, multi_objective=True):
            self.multi_objective = multi_objective

    class Own(Once, hooks=[]):
        multi_objective = True

    class ForFronts(Once):
        multi_objective = True

    assert [heurena.solve(Rising(), solver=solver).evaluations for solver in (Typed, Plain, Own)] == [1, 1, 1]
    assert hook(Typed(), "tuning_space")(Rising()) == {}
    with pytest.raises(InputError, match="needs several objectives"):
        heurena.solve(Rising(), solver=ForFronts)


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        (["violations"], "Did you mean 'violation'"),
        ("violation", "give a list"),
        (["noise"], "must be a method"),
    ],
)
def test_a_wrong_keyword_is_refused(hooks, message):
    with pytest.raises(InputError, match=message):
        optimum(problem_with(hooks=hooks, noise=0.5))
