import itertools
import random
from collections import Counter

import numpy as np
import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st

import heurena
from heurena.problems.line import Line, generate
from heurena.solvers.ga import operators
from heurena.solvers.ga.operators import Crossovers, invert

LINE = Line(generate(seed=1, units=30))


@st.composite
def parents(draw):
    items = np.unique(draw(st.lists(st.integers(0, 4), min_size=2, max_size=14)), return_inverse=True)[1]
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    return rng.permutation(items), rng.permutation(items), Crossovers(items, rng)


def successors(sequence):
    return Counter(zip(sequence, [*sequence[1:], sequence[0]], strict=True))


def plain_isr(mother, father):
    """Every child that the definition allows, whichever way chance falls."""

    def grow(child, lists, left):
        if not left:
            yield tuple(child)
            return
        options = {b: (n, left[b]) for (a, b), n in lists.items() if child and a == child[-1]}
        for model in [b for b in options if options[b] == max(options.values())] or left:
            used = [(child[-1], model)] * min(options[model][0], 2) if options else []
            others = [pair for pair in (lists - Counter(used)).elements() if pair[1] == model]
            for drawn in set(itertools.combinations(others, 2 - len(used))):
                yield from grow([*child, model], lists - Counter([*used, *drawn]), left - Counter([model]))

    return set(grow([], successors(mother) + successors(father), Counter(mother)))


@pytest.mark.parametrize("name", ["isr", "sx", "ox", "pmx"])
@given(couple=parents())
def test_children_meet_the_demands_and_leave_their_parents_alone(name, couple):
    mother, father, crossovers = couple
    before = mother.tolist(), father.tolist()
    for child in (*getattr(crossovers, name)(mother, father), invert(mother)):
        assert sorted(child) == sorted(mother)
        child[:] = -1
    assert (mother.tolist(), father.tolist()) == before


@pytest.mark.parametrize("seed", range(8))
def test_isr_makes_exactly_the_children_of_its_definition(seed):
    rng, items = np.random.default_rng(seed), np.array([0, 0, 0, 1, 1, 2, 3])
    mother, father, crossovers = rng.permutation(items), rng.permutation(items), Crossovers(items, rng)
    made = {tuple(child.tolist()) for _ in range(4000) for child in crossovers.isr(mother, father)}
    assert made == plain_isr(mother.tolist(), father.tolist())


def test_sx_keeps_each_proper_subset_of_models_in_place():
    mother, father = [0, 1, 2, 0, 1, 2, 2], [2, 2, 1, 1, 0, 2, 0]
    expected = set()
    for kept in [{0}, {1}, {2}, {0, 1}, {0, 2}, {1, 2}]:
        rest = (model for model in father if model not in kept)
        expected.add(tuple(model if model in kept else next(rest) for model in mother))
    crossovers = Crossovers(np.array(mother), np.random.default_rng(1))
    assert {tuple(crossovers.sx(np.array(mother), np.array(father))[0]) for _ in range(200)} == expected


@pytest.mark.parametrize(
    ("name", "expected"), [("ox", [2, 1, 8, 4, 5, 6, 7, 9, 3]), ("pmx", [1, 8, 2, 4, 5, 6, 7, 9, 3])]
)
def test_ox_and_pmx_on_the_textbook_example(name, expected, monkeypatch):
    monkeypatch.setattr(operators, "_two_places", lambda size: (3, 6))
    mother, father = np.arange(9), np.array([4, 5, 2, 1, 8, 7, 6, 9, 3]) - 1
    child, _ = getattr(Crossovers(mother, np.random.default_rng(1)), name)(mother, father)
    assert (child + 1).tolist() == expected


def test_inversion_reaches_every_block_of_two_or_more():
    random.seed(1)
    assert len({tuple(invert(np.arange(5))) for _ in range(500)} - {(0, 1, 2, 3, 4)}) == 10


@pytest.mark.parametrize("crossover", ["isr", "sx+isr", "ox", "pmx"])
@pytest.mark.parametrize("selection", ["tournament", "roulette"])
def test_it_beats_random_search_replays_and_stops_inside_a_generation(crossover, selection):
    parameters = {"crossover": crossover, "selection": selection}
    first, again = (
        heurena.solve(LINE, solver="ga", parameters=parameters, evaluations=3333) for _ in range(2)
    )
    assert (first.evaluations, first.sequence) == (3333, again.sequence)
    assert first.objective < heurena.solve(LINE, solver="random", evaluations=3333).objective


def test_it_maximises_any_integers_with_deaps_selection(monkeypatch):
    class Ascending(heurena.SequenceProblem):
        maximize = True
        items = (-5, 3, 3, 10, 40, 41, 700, 800)

        def evaluate(self, sequence):
            return np.arange(8) @ sequence

    calls, select = [], tools.selTournament
    monkeypatch.setattr(
        tools, "selTournament", lambda *args, **named: calls.append(1) or select(*args, **named)
    )
    assert heurena.solve(Ascending(), solver="ga", evaluations=3000).sequence == list(Ascending.items)
    assert calls


@pytest.mark.parametrize("parameters", [{"elitism": 50}, {"mutation_rate": 0, "crossover_rate": 0}])
def test_a_population_that_could_never_change_is_refused(parameters):
    with pytest.raises(heurena.InputError, match=next(iter(parameters))):
        heurena.solve(LINE, solver="ga", parameters=parameters)


@pytest.fixture
def calls(monkeypatch):
    """Counts the operators that a run applies, and the children that it selects parents for."""
    counts = Counter()

    def count(owner, name, weight=lambda *_: 1):
        usual = getattr(owner, name)

        def counted(*args, **named):
            counts[name] += weight(*args)
            return usual(*args, **named)

        monkeypatch.setattr(owner, name, counted)

    for name in ("isr", "sx", "ox", "pmx"):
        count(Crossovers, name)
    count(operators, "invert")
    count(tools, "selTournament", lambda _, parents: parents)
    return counts


@pytest.mark.parametrize("crossover", ["isr", "sx+isr", "ox", "pmx"])
def test_each_named_crossover_is_used_equally_often_and_no_other(crossover, calls):
    heurena.solve(LINE, solver="ga", parameters={"crossover": crossover}, evaluations=4000)
    used = {name: calls[name] for name in ("isr", "sx", "ox", "pmx") if calls[name]}
    names = crossover.split("+")
    assert used == pytest.approx(dict.fromkeys(names, sum(used.values()) / len(names)), rel=0.1)


def test_pairs_mate_and_children_mutate_at_their_own_rates(calls):
    parameters = {"crossover_rate": 0.9, "mutation_rate": 0.2, "population_size": 41}
    heurena.solve(LINE, solver="ga", parameters=parameters, evaluations=6000)
    children = calls["selTournament"]
    assert (calls["isr"] / (children / 2), calls["invert"] / children) == pytest.approx((0.9, 0.2), abs=0.03)
