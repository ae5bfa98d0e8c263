import csv

import pytest

import heurena
from heurena.problems.flowshop import FlowShop


@pytest.mark.slow
def test_matches_the_reference_makespans_and_orders(data):
    rows = list(csv.DictReader((data / "flowshop/neh/neh_makespans.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        result = heurena.solve("flowshop", row["instance"], solver="neh")
        assert result.objective == int(row["makespan"]), row["instance"]
        assert result.sequence == [int(job) for job in row["permutation"].split()]


def test_values_every_place_for_every_job_once():
    result = heurena.solve("flowshop", "ta001", solver="neh")
    assert (result.objective, result.evaluations, result.stopped) == (1286, sum(range(1, 21)), "finished")


def test_one_job():
    assert heurena.solve(FlowShop([[3, 4]]), solver="neh").objective == 7


def test_repeated_items_share_their_priority_and_objectives_may_be_maximised():
    class Weighted(heurena.SequenceProblem):
        items, partial, maximize = (0, 0, 1, 2, 2), True, True

        def priorities(self):
            return [1, 3, 2]

        def evaluate(self, sequence):
            return sum(place * item for place, item in enumerate(sequence))

    assert heurena.solve(Weighted(), solver="neh").sequence == [0, 0, 1, 2, 2]


def test_refuses_a_problem_without_priorities():
    with pytest.raises(heurena.InputError, match="does not take"):
        heurena.solve("line", "synthetic-27x8", solver="neh")


def test_warns_of_a_budget_that_ends_before_the_sequence_is_whole():
    with pytest.warns(heurena.InputWarning, match="210 evaluations"):
        heurena.solve("flowshop", "ta001", solver="neh", evaluations=209)


@pytest.mark.slow
def test_iterated_greedy_starts_from_it_where_the_budget_allows():
    def objective(evaluations):
        return heurena.solve("flowshop", "ta001", solver="iterated-greedy", evaluations=evaluations).objective

    assert objective(211) == 1286
    assert 1286 < objective(100) < objective(1)
