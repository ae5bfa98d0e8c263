import numpy as np
import pytest
from hypothesis import strategies as st

from heurena.problems.line import Line, LineData


@pytest.fixture(scope="session")
def any_line():
    """A strategy for lines of every variant, down to one model, station or unit, with zero demands."""

    @st.composite
    def lines(draw, *, units, stations, at_least=1):
        rng = np.random.default_rng(draw(st.integers(0, 2**32)))
        models, count = draw(st.integers(1, 5)), draw(st.integers(1, stations))
        demands = np.bincount(rng.integers(models, size=draw(st.integers(at_least, units))), minlength=models)
        # Whole and decimal times fit 32 bits, millions need 64, and thirds fit no tick at all.
        scale = draw(st.sampled_from([1, 1, 0.25, 1e6, 1 / 3]))
        names = tuple(f"S{j}" for j in range(count))
        times = rng.integers(0, 12, (models, count)) * scale
        return Line(
            LineData(tuple("ABCDE"[:models]), tuple(demands), names, times),
            stations="open",
            closed=[name for name in names if rng.random() < draw(st.sampled_from([0, 0.3, 1]))],
            start=draw(st.sampled_from(["early", "early", "late"])),
            launch_interval=draw(st.sampled_from([None, None, 0.5 * scale, 6 * scale, 20 * scale])),
            speed=draw(st.sampled_from([1, 2.5])),
            cycles=draw(st.sampled_from([1, 1, 2, 4])),
        )

    return lines
