import pytest

import heurena

# The objective is the sum of place × item. Each test changes one line of it.
SOUND = """
from heurena.search import *

def total(sequence):
    return float(np.arange(len(sequence)) @ sequence)

class Sums:
    def reset(self, sequence):
        self.total = total(sequence)
        return self.total

    def value(self, sequence, move):
        after = sequence.copy()
        apply(after, move)
        return self.total + total(after) - total(sequence) + WRONG

    def update(self, sequence, move):
        self.reset(sequence)

    def candidates(self, sequence, place, moves):
        moves[0] = SHIFT, place, 0, 2
        return int(0 < place < len(sequence) - 1)

@heurena.register("toy")
class Toy(heurena.SequenceProblem):
    partial = True

    def __init__(self):
        self.items = np.repeat(np.arange(4), 2)

    def evaluate(self, solution):
        return total(solution)

    def evaluator(self):
        return Sums()
"""
PLAIN = SOUND.replace("from heurena.search import *", "import os, random").replace("Sums()", "None")
OBJECTIVE, ITEMS, MORE = "return total(solution)", "np.repeat(np.arange(4), 2)", "partial = True"


def findings(plugin, source):
    return heurena.check("toy", plugins=[plugin(source.replace("WRONG", "0"))]).findings


def test_a_sound_problem_passes(plugin):
    assert findings(plugin, SOUND) == ()


@pytest.mark.parametrize(
    ("before", "after", "kind", "evidence"),
    [
        ("WRONG", "(move.kind == SPLICE)", "incremental-value", "splice"),
        ("WRONG", "(move.kind == INSERTION and move.j < move.i)", "incremental-value", "insertion"),
        ("WRONG", "(move[:3] == (INVERSION, 0, 7))", "incremental-value", "inversion (i=0, j=7)"),
        (
            "WRONG",
            "(move.kind == SWAP and len({*sequence[[move.i, move.j]]}) == 1)",
            "incremental-value",
            "swap",
        ),
        ("WRONG", "(move.kind == SHIFT)", "incremental-value", "shift"),
        ("WRONG", "(len(sequence) == 2)", "incremental-value", "partial sequence"),
        ("self.reset(sequence)", "pass", "incremental-update", "after `update`"),
        ("return self.total\n", "return 0.0\n", "incremental-value", "`reset` gives 0.0"),
        ("sequence.copy()", "sequence", "changes-solution", "`value`"),
        ("place, 0, 2", "place, 0, 20", "invalid-candidate", "length=20"),
    ],
)
@pytest.mark.slow
def test_each_fault_of_an_evaluator_is_found(plugin, before, after, kind, evidence):
    [finding] = findings(plugin, SOUND.replace(before, after))
    assert finding.kind == kind
    assert evidence in finding.evidence


@pytest.mark.parametrize(
    ("before", "after", "kind"),
    [
        (OBJECTIVE, f"{OBJECTIVE} + random.random()", "unrepeatable-objective"),
        (OBJECTIVE, f"{OBJECTIVE} + hash('a') % 1000", "unrepeatable-objective"),
        (OBJECTIVE, f"solution.sort(); {OBJECTIVE}", "changes-solution"),
        (OBJECTIVE, "return float('nan')", "not-a-number"),
        (OBJECTIVE, "pass", "not-a-number"),
        (OBJECTIVE, "return solution[7]", "problem-crash"),
        (OBJECTIVE, "os._exit(1)", "problem-crash"),
        (ITEMS, "1 / 0", "problem-crash"),
        (ITEMS, f"{ITEMS}; self.noise = random.random()", "unstable-instance"),
        (MORE, "def random_solution(self, rng): return np.random.permutation(self.items)", "unseeded-start"),
        (MORE, "def random_solution(self, rng): return rng.permutation(8)", "invalid-random-solution"),
        (MORE, "optimum = 1000", "beats-optimum"),
        (MORE, "names = 'AABC'", "unreadable-solution"),
    ],
)
@pytest.mark.slow
def test_each_fault_of_a_problem_is_found(plugin, before, after, kind):
    assert [finding.kind for finding in findings(plugin, PLAIN.replace(before, after))] == [kind]


def test_solutions_may_be_anything():
    class Subset(heurena.Problem):
        def evaluate(self, solution):
            return len(solution)

        def random_solution(self, rng):
            return {name for name in "abcdef" if rng.random() < 0.5}

    assert heurena.check(Subset).ok


def test_a_bad_instance_file_is_bad_input_and_no_finding(tmp_path):
    (tmp_path / "shop.txt").write_text("nonsense")
    with pytest.raises(heurena.InputError, match=r"shop\.txt"):
        heurena.check("flowshop", instance=tmp_path / "shop.txt")


def test_a_problem_that_never_answers_is_ended(plugin, monkeypatch):
    monkeypatch.setattr("heurena.plugins.checking.problem_checks._ALLOWANCE_SECONDS", 1)
    [finding] = findings(plugin, PLAIN.replace(OBJECTIVE, "while True: pass"))
    assert finding.kind == "problem-hangs"


def test_an_instance_that_cannot_reach_workers_is_told_so(plugin):
    [finding] = findings(plugin, PLAIN.replace(ITEMS, f"{ITEMS}; self._steps = (n for n in range(3))"))
    assert (finding.kind, "generator" in finding.evidence) == ("cannot-travel", True)


def test_members_in_doubt_and_hooks_that_are_not_listed_get_advice(plugin):
    file = plugin("""
        class Base(heurena.SequenceProblem):
            items = range(3)
            violation = lambda self, order: order[0]
            evaluate = lambda self, order: self.violation(order)

        @heurena.register("mine")
        class Mine(Base, hooks=[]):
            failures = "worst"
    """)
    report = heurena.check("mine", plugins=[file])
    assert (report.ok, [note.split(" is ")[0] for note in report.notes]) == (
        True,
        ["`violation` of Base", "`failures`"],
    )
