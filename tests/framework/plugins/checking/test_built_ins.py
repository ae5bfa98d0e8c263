from importlib.metadata import distribution

import pytest

import heurena

NAMES = [
    entry.name
    for entry in distribution("heurena").entry_points
    if entry.group in ("heurena.solvers", "heurena.problems") and entry.name != "command"
]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_every_built_in_passes_with_no_flag(name):
    report = heurena.check(name)
    assert report.ok, report
