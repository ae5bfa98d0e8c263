"""Incremental values against the full evaluation, which test_length.py ties to the definition."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import heurena
from heurena.problems.line import Line, LineData, generate
from heurena.search import KINDS, Move, apply


class Auditor(heurena.Solver):
    """Scans whole neighbourhoods and stray rows, takes random moves, and compares every value."""

    tolerance: float = 0.0
    drop: int = 0

    def solve(self, run):
        run.evaluate(run.start)
        walk = run.walk(run.start[min(self.drop, len(run.start) - 1) :])
        size = len(walk.sequence)
        for name in run.rng.permutation([*KINDS, *KINDS]):
            assert walk.cost == pytest.approx(run.problem.evaluate(walk.sequence), rel=self.tolerance, abs=0)
            moves, costs = walk.scan(name, run.rng.integers(size, size=4) if size > 12 else None)
            full = []
            for fields in moves.tolist():
                neighbour = walk.sequence
                apply(neighbour, Move(*fields))
                full.append(run.problem.evaluate(neighbour))
            np.testing.assert_allclose(costs, full, rtol=self.tolerance)
            if len(moves):
                chosen = run.rng.integers(len(moves))
                walk.take(moves[chosen], costs[chosen])


def audit(line, **settings):
    in_ticks = np.array_equal(line.data.times, np.round(line.data.times, 2))
    tolerance = 0.0 if in_ticks and line.options.launch_interval is None else 1e-12
    return heurena.solve(line, solver=Auditor(tolerance=tolerance, **settings), evaluations=10**9)


@settings(max_examples=150)
@given(lines=st.data())
def test_small_and_degenerate_lines(any_line, lines):
    assert audit(lines.draw(any_line(units=9, stations=10))).stopped == "finished"


@settings(max_examples=150)
@given(lines=st.data())
@pytest.mark.slow
def test_lines_long_enough_for_transfer_matrices(any_line, lines):
    assert audit(lines.draw(any_line(units=45, stations=20, at_least=32))).stopped == "finished"


@given(lines=st.data())
def test_partial_sequences(any_line, lines):
    line = lines.draw(any_line(units=30, stations=6))
    assert audit(line, drop=lines.draw(st.integers(1, 20))).stopped == "finished"


@pytest.mark.parametrize(
    ("options", "evaluator"),
    [
        ({}, "SegmentEvaluator"),
        ({"start": "late", "stations": "open", "cycles": 3}, "SegmentEvaluator"),
        ({"stations": "open"}, "TransferEvaluator"),
        ({"closed": "S5 S6 S18", "cycles": 3}, "TransferEvaluator"),
    ],
)
@pytest.mark.parametrize("units", [61, 397, 1009])
@pytest.mark.slow
def test_values_are_exact_up_to_and_past_the_limit_of_32_bits(options, evaluator, units):
    line = Line(generate(seed=units, units=units), **options)
    assert type(line.evaluator()).__name__ == evaluator
    assert heurena.solve(line, solver=Auditor(), evaluations=10**9).stopped == "finished"


@pytest.mark.parametrize("stations", ["closed", "open"])
@pytest.mark.parametrize("factor", [2**18, 2**25])
def test_times_whose_sums_overflow_32_bits_scale_the_length_exactly(stations, factor):
    """Each time fits in 32 bits, so that only a sum can go wrong."""
    times = np.random.default_rng(1).integers(1, 29, (3, 4))
    small, large = (
        Line(
            LineData(("A", "B", "C"), (20, 20, 20), tuple("WXYZ"), times * scale),
            stations=stations,
            launch_interval=scale,
        )
        for scale in (1, factor)
    )
    assert large.evaluate(large.items) == factor * small.evaluate(small.items) > 2**28
    assert audit(large).stopped == "finished"
