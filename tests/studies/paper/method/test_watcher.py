from itertools import islice

import pytest

import heurena
from heurena.problems.line import Line, generate
from heurena.solvers.tabu import TabuSearch
from heurena.studies.paper.method.watcher import WatchedTabu, cycle_facts

LINE = Line(generate(seed=5, units=10, models=4, stations=6))


def test_onset_and_period_of_a_known_cycle():
    facts = cycle_facts("abc" + "wxyz" * 6)
    assert (facts["onset"], facts["period"], facts["steps"]) == (3, 4, 26)
    assert facts["revisits"] == 20 / 26


@pytest.mark.parametrize(
    ("states", "returned", "trapped"),
    [
        ("", False, False),
        ("abcdefghijklmnopqrstuvwxyz", False, False),
        ("a" + "xy" * 8, True, False),  # 14 repeats
        ("a" + "xy" * 8 + "x", True, True),
        ("xy" * 20 + "z", True, False),  # It got out.
        ("abacbcabcbacabacbabcbacbcabc", True, False),  # Old states in ever new orders.
    ],
)
def test_a_return_alone_is_no_trap(states, returned, trapped):
    facts = cycle_facts(states)
    assert (facts["returned"], facts["trapped"]) == (returned, trapped)


@pytest.mark.parametrize("q", [1, 0.8])
def test_watching_changes_no_step(q):
    plain, watched = (
        heurena.solve(LINE, solver=cls(tenure=3, q=q), evaluations=3000) for cls in (TabuSearch, WatchedTabu)
    )
    assert watched.trace[:, [0, 2]].tolist() == plain.trace[:, [0, 2]].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_a_cycle_found_with_q_of_one_goes_on_for_ever(seed):
    class Recorder(TabuSearch):
        def solve(self, run):
            run.notes["sequences"] = [state.sequence.tolist() for state in islice(self.states(run), 600)]

    notes = heurena.solve(LINE, solver=WatchedTabu(tenure=2, q=1), evaluations=5000, seed=seed).notes
    sequences = heurena.solve(LINE, solver=Recorder(tenure=2, q=1), evaluations=10**6, seed=seed).notes[
        "sequences"
    ]
    onset, period = notes["onset"], notes["period"]
    assert sequences[onset:-period] == sequences[onset + period :]
