import csv

import pytest

import heurena
from heurena.loading.instances import load_all
from heurena.problems.carseq import CarSequencing

SMALL = "5 2 3\n1 2\n2 3\n7 2 1 0\n8 2 1 1\n9 1 0 1\n"


@pytest.fixture
def read(tmp_path):
    def load(text, **options):
        (tmp_path / "cars.txt").write_text(text)
        return heurena.load("carseq", tmp_path / "cars.txt", **options)

    return load


def test_windows_counted_by_hand(read):
    problem = read(SMALL)
    assert problem.violations(problem.from_list("7 7 8 8 9")) == [(0, 0), (0, 1), (0, 2), (1, 2)]
    assert heurena.evaluate(problem, sequence="7 7 8 8 9") == 4
    assert heurena.evaluate(problem, sequence="8 7 9 7 8") == 2


def test_a_window_counts_once_however_far_over_and_only_when_whole():
    problem = CarSequencing([4], [[1]], [1], [3], classes=["van"])
    assert heurena.evaluate(problem, sequence="van van van van") == 2


def test_the_published_solution_of_dincbas_example(data):
    path = data / "carseq/classic/dincbas10.txt"
    assert heurena.evaluate("carseq", path, sequence="0 1 5 2 4 3 3 4 2 5") == 0


def test_csplib_instances_have_their_values(data):
    with pytest.warns(heurena.InputWarning, match="the two capacity lines are missing") as left_out:
        usable = {found.name: found for found in load_all("carseq", data / "carseq/csplib/data.txt", {})}
    assert (len(usable), len(left_out)) == (70, 9)
    for row in csv.DictReader((data / "carseq/best_known.csv").read_text().splitlines()):
        problem = usable.get(row["instance"]) or heurena.load("carseq", data / "carseq" / row["file"])
        assert problem.best_known == (int(row["value"]) if row["value"] else None)
        assert problem.optimum == (0 if row["status"] == "satisfiable" else None)


def test_the_index_counts_unusable_entries_too(data):
    path = data / "carseq/csplib/data.txt"
    assert heurena.load("carseq", path, index=10).name == "60-01"
    assert heurena.load("carseq", path, index="90-10").size == 200
    with pytest.raises(heurena.InputError, match=r"instance 1 \(4/72\), line \d+: the two capacity lines"):
        heurena.load("carseq", path, index=1)


def test_prose_between_instances_is_skipped(read):
    text = f"Two days.\n# Problem 1a\n{SMALL}The next has\n5 cars too.\n# Problem 2b\n{SMALL}"
    assert read(text, index=1).fingerprint == read(text, index="2b").fingerprint == read(SMALL).fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL[:-8], "line 5: .*truncated.*2 of the 3"),
        (SMALL[:-2], "line 6: .*truncated"),
        (SMALL + SMALL, "line 7: there are more numbers"),
        (SMALL.replace("1 2\n2 3\n", ""), "capacity lines are missing"),
        (SMALL.replace("1 2\n2 3\n", "2 3\n1 2\n"), "wrong way round"),
        (SMALL.replace("8 2 1 1", "8 2 1"), "line 5: expected 4 numbers"),
        (SMALL.replace("8 2 1 1", "8 3 1 1"), "5 cars, but the demands add up to 6"),
        (SMALL.replace("8 2 1 1", "8 2 1 2"), "row 2, column 2 is 2. Use 0 or 1"),
        (SMALL.replace("8 2 1 1", "7 2 1 1"), "2 classes are called '7'"),
        ("1000000000 5 22\n", "limit is 100,000"),
        ("20 5\n", "cars, options and classes"),
    ],
)
def test_faulty_files_are_named(read, text, message):
    with pytest.raises(heurena.InputError, match=rf"cars\.txt.*{message}"):
        read(text)
