"""The line's length against published values, a linear programme and its definition."""

import csv
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import heurena
from heurena.problems.line import Line, LineData, generate

TEN_UNITS = LineData(
    ("A", "B", "C"), (5, 3, 2), ("S1", "S2", "S3", "S4"), np.array([[4, 6, 8, 4], [8, 9, 6, 7], [7, 4, 6, 5]])
)


def linear_programme(line, sequence):
    """The shortest line that the constraints allow, with a variable for each start and each group."""
    speed = line.options.speed
    work = speed * line.data.times[np.tile(sequence, line.options.cycles)]
    launches, stations = work.shape
    shares = [j > 0 and line.open[j] and line.open[j - 1] for j in range(stations)]
    group = np.cumsum(np.logical_not(shares)) - 1
    unit = np.eye(work.size + group[-1] + 1)
    z, ends = unit[: work.size].reshape(launches, stations, -1), unit[work.size :]
    at_most, equal = [], []
    for i, j in itertools.product(range(launches), range(stations)):
        at_most.append((z[i, j] - ends[group[j]], -work[i, j]))
        if shares[j]:
            at_most.append((z[i, j - 1] - z[i, j], -work[i, j - 1]))
        if i:
            rule = equal if line.options.start == "late" else at_most
            rule.append((z[i - 1, j] - z[i, j], speed * line.launch_interval - work[i - 1, j]))
    sides = [list(side) for rules in (at_most, equal) if rules for side in zip(*rules, strict=True)]
    return linprog(ends.sum(axis=0), *sides).fun


def test_every_expected_length(data):
    with (data / "lines/expected-lengths.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 40
    for row in rows:
        options = {k: row[k] for k in ("stations", "closed", "start", "launch_interval", "cycles") if row[k]}
        length = heurena.evaluate(
            "line", data / "lines" / row["file"], sequence=row["sequence"], options=options
        )
        assert length == pytest.approx(float(row["length"]), abs=1e-6), row


@pytest.mark.parametrize(
    ("stations", "start", "optimum"),
    [("closed", "early", 42), ("closed", "late", 49), ("open", "early", 34), ("open", "late", 41)],
)
@pytest.mark.parametrize("solver", ["tabu", "ga", "random"])
def test_solvers_find_the_optima_of_ten_units(stations, start, optimum, solver):
    line = Line(TEN_UNITS, launch_interval=6, stations=stations, start=start)
    assert heurena.solve(line, solver=solver, evaluations=20_000).objective == optimum


@given(lines=st.data())
def test_length_is_the_optimum_of_the_linear_programme(any_line, lines):
    line = lines.draw(any_line(units=6, stations=4))
    sequence = line.random_solution(np.random.default_rng(lines.draw(st.integers(0, 99))))
    assert line.evaluate(sequence) == pytest.approx(linear_programme(line, sequence), rel=1e-7, abs=1e-6)


@given(lines=st.data())
def test_positions_give_the_same_length(any_line, lines):
    line = lines.draw(any_line(units=30, stations=12))
    sequence = line.random_solution(np.random.default_rng(0))
    starts, finishes = line.positions(sequence)
    last_of_group = np.append(~line.shares[1:], True)
    assert starts.min() >= -1e-6
    assert line.evaluate(sequence) == pytest.approx(finishes.max(axis=0)[last_of_group].sum(), abs=1e-9)


def test_decimal_times_give_the_correctly_rounded_length():
    data = LineData(("A",), (3,), ("S1",), np.array([[0.3]]))
    assert heurena.evaluate(Line(data, launch_interval=0.1), sequence="A A A") == 0.7


def test_default_interval_is_the_mean_load():
    assert Line(TEN_UNITS).launch_interval == (5 * 22 + 3 * 30 + 2 * 22) / 40


def test_closed_names_may_hold_spaces_and_imply_an_open_line():
    data = LineData(("A",), (1,), ("Paint shop", "Trim", "Final check"), np.ones((1, 3)))
    assert Line(data, closed="Paint shop, Final check").open.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"closed": "S9"}, "unknown station 'S9'"),
        ({"closed": "S1", "stations": "closed"}, "stations=open"),
        ({"staions": "open"}, "Did you mean 'stations'"),
        ({"launch_interval": 0}, "launch_interval = 0"),
        ({"speed": "nan"}, "speed"),
        ({"cycles": 1.5}, "cycles = 1.5"),
        ({"cycles": 10**9}, "cycles"),
        ({"current": "A B"}, "1 of A, not 5"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(heurena.InputError, match=words):
        Line(TEN_UNITS, **options)


def test_the_generator_is_seeded_and_balanced():
    line = generate(seed=3, units=50, models=5, stations=9)
    assert line == generate(seed=3, units=50, models=5, stations=9) != generate(seed=4, units=50, models=5)
    assert (sum(line.demands), line.times.shape) == (50, (5, 9))
    assert np.average(line.times, axis=0, weights=line.demands) == pytest.approx(60, abs=0.5)


def test_the_built_in_line_has_the_papers_shape_and_reads_back(tmp_path):
    line = heurena.load("line", "synthetic-27x8")
    (tmp_path / "copy.csv").write_text(line.to_text())
    assert line.data.times.shape == (8, 27)
    assert heurena.load("line", tmp_path / "copy.csv").fingerprint == line.fingerprint
