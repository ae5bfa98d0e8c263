"""What holds for all four standard problems."""

import io
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import heurena
from heurena.problems.carseq import CarSequencing
from heurena.problems.flowshop import FlowShop
from heurena.problems.qap import QuadraticAssignment
from heurena.problems.tsp import TravellingSalesman

BUILTIN = {"flowshop": "ta001", "qap": "synthetic-20", "tsp": "synthetic-100", "carseq": "synthetic-100"}
SMALL = [
    lambda: FlowShop([[0]]),
    lambda: FlowShop([[1.25, 0.1], [3, 4]]),
    lambda: FlowShop([[1], [0]]),
    lambda: QuadraticAssignment([[2]], [[3]]),
    lambda: QuadraticAssignment([[0, 0.5], [-1, 2]], [[0, 1.75], [3, 0]]),
    lambda: TravellingSalesman(coordinates=[[1, 1]], metric="GEO"),
    lambda: TravellingSalesman(coordinates=[[0, 0], [0.1, 0.7], [1, 1]]),
    lambda: TravellingSalesman([[0, 1e-5], [2, 0]], coordinates=[[0, 0], [1, 1]]),
    lambda: CarSequencing([2, 0], [[1], [0]], [1], [2], classes=["van", "coupé"]),
]
EVERY = [*SMALL, *(lambda pair=pair: heurena.load(*pair) for pair in BUILTIN.items())]


@pytest.mark.parametrize("make", EVERY)
def test_an_instance_reads_back_from_its_text(make, tmp_path):
    problem = make()
    (tmp_path / "copy").write_text(problem.to_text(), encoding="utf-16", newline="\r\n")
    assert heurena.load(type(problem), tmp_path / "copy").fingerprint == problem.fingerprint


@pytest.mark.parametrize("make", EVERY)
def test_pictures_state_the_objective(make):
    problem, figure = make(), Figure()
    axes, solution = figure.add_subplot(), problem.random_solution(np.random.default_rng(0))
    problem.draw(solution, axes)
    figure.savefig(io.BytesIO(), dpi=20)
    assert axes.has_data()
    assert f"{problem.evaluate(solution):,.12g}" in axes.get_title() + axes.get_title("left")


def test_values_go_by_content_and_not_by_name(tmp_path):
    times = heurena.load("flowshop", "ta001").times.copy()
    assert FlowShop(times.astype(float), name="mine").optimum == 1278
    times[0, 0] += 1
    (tmp_path / "ta001").write_text(FlowShop(times).to_text())
    assert heurena.load("flowshop", tmp_path / "ta001").best_known is None


def test_float_noise_changes_no_fingerprint():
    assert FlowShop([[0.1 + 0.2, 1]]).fingerprint == FlowShop([[0.3, 1]]).fingerprint
    assert FlowShop([[0.3, 1]]).fingerprint != FlowShop([[3, 10]]).fingerprint


def test_rounding_that_could_matter_is_announced():
    with pytest.warns(heurena.InputWarning, match="times are rounded to 0 decimals"):
        assert FlowShop([[2e14, 1.25, 3]]).times.tolist() == [[2e14, 1, 3]]


def test_another_objective_inherits_neither_values_nor_evaluator():
    class FlowTime(FlowShop):
        def evaluate(self, solution):
            return self.completion_times(solution)[:, -1].sum()

    class Renamed(FlowShop):
        pass

    other, same = heurena.load(FlowTime, "ta001"), heurena.load(Renamed, "ta001")
    assert (other.best_known, other.optimum, other.evaluator()) == (None, None, None)
    assert same.optimum == 1278
    assert same.evaluator() is not None


def test_an_instance_keeps_its_own_data():
    times = np.array([[1, 2], [3, 4]])
    shop = FlowShop(times)
    times[0, 0] = 50
    assert shop.evaluate(np.arange(2)) == 8
    with pytest.raises(ValueError, match="read-only"):
        shop.times[0, 0] = 50


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FlowShop([[1, 2], [3]]), "rows of one length"),
        (lambda: FlowShop([1, 2]), "table of numbers"),
        (lambda: FlowShop([[]]), "table of numbers"),
        (lambda: FlowShop([["1"]]), "table of numbers"),
        (lambda: FlowShop([[1, None]]), "row 1, column 2 is nan"),
        (lambda: FlowShop([[10**30]]), "exact only"),
        (lambda: FlowShop([[1e-12]]), "Scale them"),
        (lambda: QuadraticAssignment([[1, 2]], [[1]]), "square matrix, not 1 × 2"),
        (lambda: QuadraticAssignment(np.eye(2), np.eye(3)), "spare locations"),
        (TravellingSalesman, "either distances, or coordinates"),
        (lambda: TravellingSalesman([[0, 1], [1, 0], [2, 2]]), "square matrix"),
        (lambda: TravellingSalesman([[0, np.inf], [1, 0]]), "finite"),
        (lambda: TravellingSalesman([[0]], coordinates=np.eye(2)), "coordinates has 2"),
        (lambda: TravellingSalesman(coordinates=np.eye(4)), "2 or 3 columns"),
        (lambda: TravellingSalesman(coordinates=np.eye(3), metric="geo"), "takes 2 coordinates"),
        (lambda: TravellingSalesman(coordinates=np.eye(2), metric="EUC2D"), "Did you mean 'EUC_2D'"),
        (lambda: CarSequencing([1.5], [[1]], [1], [2]), "demands: entry 1 is 1.5"),
        (lambda: CarSequencing([0], [[1]], [1], [2]), "no cars"),
        (lambda: CarSequencing([10**9], [[1]], [1], [2]), "limit is 100,000"),
        (lambda: CarSequencing([1], [[1, 0]], [1], [2]), "1 capacities"),
        (lambda: CarSequencing([1], [[1]], [0], [0]), "windows: entry 1 is 0"),
        (lambda: CarSequencing([1], [[1]], [1], [2], classes=["a", "b"]), "2 names"),
    ],
)
def test_unfit_arrays_are_refused(make, message):
    with pytest.raises(heurena.InputError, match=message):
        make()


@pytest.mark.parametrize("name", BUILTIN)
@given(
    at=st.floats(0, 1), junk=st.sampled_from(["-", "e", " 7 ", "\n", "x", "#", "1e999", ":", "\n0\n", "٣"])
)
def test_damage_gives_an_input_error_or_an_instance_and_truncation_is_noticed(
    name, at, junk, tmp_path_factory
):
    problem, path = heurena.load(name, BUILTIN[name]), tmp_path_factory.getbasetemp() / "damaged"
    text = problem.to_text().removesuffix("EOF\n").rstrip()
    cut = int(at**3 * text.rindex(" "))

    def outcome(damaged):
        path.write_text(damaged, encoding="utf-8")
        try:
            found = type(problem).read(path, problem.Options())
        except heurena.InputError as fault:
            return fault
        return found[0] if isinstance(found, list) else found

    assert isinstance(outcome(text[:cut] + junk + text[cut:]), heurena.InputError | type(problem))
    assert isinstance(outcome(text[:cut]), heurena.InputError)


def test_loading_imports_no_heavy_library():
    script = (
        f"import sys, heurena\nfor pair in {BUILTIN}.items(): heurena.load(*pair)\n"
        "print(sorted({'pandas', 'matplotlib', 'scipy.spatial', 'scipy.stats'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True).strip() == "[]"


@pytest.mark.slow
def test_the_manuals_example_runs(root):
    page = (root / "docs/problems.md").read_text(encoding="utf-8")
    example = page.split("```python\n")[1].split("```")[0]
    assert "assert" in example
    exec(example, {})
