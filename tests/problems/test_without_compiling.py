import os
import subprocess
import sys

import pytest

SCRIPT = """
import heurena
from heurena.problems.line import Line, generate

data = generate(seed=1, units=40, models=4, stations=10)
lines = [Line(data), Line(data, stations="open"), Line(generate(seed=1, units=9), stations="open")]
for problem in [*lines, heurena.load("flowshop", "ta001"), *map(heurena.load, ["qap", "tsp", "carseq"])]:
    for solver in ("tabu", "annealing"):
        result = heurena.solve(problem, solver=solver, evaluations=300)
        print(result.objective, result.sequence)
"""


@pytest.mark.slow
def test_every_built_in_problem_gives_the_same_runs_as_plain_python():
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT]
    plain, compiled = (
        subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": off}, text=True)
        for off in "10"
    )
    assert (plain, len(plain.splitlines())) == (compiled, 14)
