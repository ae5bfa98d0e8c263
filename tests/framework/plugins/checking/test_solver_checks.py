import json
import sys
import textwrap

import psutil
import pytest

import heurena

HEAD = """
import os, random, time

SHARED = np.random.default_rng(0)

@heurena.register("toy")
class Toy(heurena.SequenceProblem):
    items = np.repeat(np.arange(10), 2)

    def evaluate(self, solution):
        return float(np.sin(np.arange(20)) @ solution)

@heurena.register("mine")
class Mine(heurena.Solver):
    def solve(self, run):
"""
FOR_EVER = "while True: run.evaluate({}.permutation(run.start))"
HONEST = FOR_EVER.format("run.rng")
FAULTY = [
    ("unseeded", FOR_EVER.format("np.random.default_rng()")),
    ("keeps-state", FOR_EVER.format("SHARED")),
    ("hash-order", "for name in {str(n) for n in range(20)}: run.evaluate(np.roll(run.start, int(name)))"),
    ("invalid-solution", "run.evaluate(run.start)\nrun.evaluate(run.rng.permutation(20))"),
    ("never-evaluates", "return run.start"),
    ("swallows-end", "while True:\n    try: run.evaluate(run.start)\n    except: pass"),
    ("swallows-end", "while True:\n    try: run.evaluate(run.start)\n    except: time.sleep(0.3)"),
    ("ignores-budget", "run.evaluate(run.start)\nwhile True: pass"),
    ("ignores-budget", "run.evaluate(run.start)\ntime.sleep(1000)"),
    ("uncounted-evaluations", "run.problem.evaluate(run.start)\nrun.evaluate(run.start)"),
    ("crash", "run.evaluate(run.start)\n1 / 0"),
    ("crash", "os._exit(3)"),
    ("crash", "for _ in range(run.budget.evaluations): run.evaluate(run.start)"),
]


@pytest.fixture
def solver(plugin):
    return lambda body: plugin(HEAD + textwrap.indent(body, " " * 8))


def kinds(report):
    return [finding.kind for finding in report.findings]


@pytest.mark.parametrize(("kind", "body"), FAULTY, ids=[kind for kind, _ in FAULTY])
@pytest.mark.slow
def test_each_fault_is_found_and_told_from_the_others(solver, kind, body):
    before = psutil.Process().children()
    assert kinds(heurena.check("mine", plugins=[solver(body)])) == [kind]
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize(
    "body",
    [
        "print('chatter')\nrun.evaluate(run.start)",
        "for _ in range(random.randint(5, 50)): run.evaluate(np.random.permutation(run.start))",
        f"try:\n    {HONEST}\nexcept: pass",
        "while True:\n    run.evaluate(run.rng.permutation(run.start))\n    time.sleep(0.05)",
        "while run.wall_seconds < 1.2:\n    run.checkpoint()\n    time.sleep(0.01)\nrun.evaluate(run.start)",
    ],
    ids=["ends early", "global generators", "catches the end once", "slow steps", "slow set-up"],
)
@pytest.mark.slow
def test_an_honest_solver_raises_no_alarm(solver, body):
    assert kinds(heurena.check("mine", plugins=[solver(body)])) == []


def test_the_command_exits_with_1_and_gives_the_place_and_advice(solver, cli_here):
    done = cli_here("check", "mine", "--plugin", solver("run.problem.evaluate(run.start)\n1 / 0"))
    text = " ".join(done.stdout.split())
    assert done.returncode == 1
    assert "plugin.py, line 18. Advice: Value solutions with `run.evaluate`" in text
    assert 'plugin.py", line 19, in solve' in text
    assert "referee.py" not in text


@pytest.mark.slow
def test_a_solver_gets_the_parameters_problem_and_instance_that_it_needs(plugin, cli):
    file = plugin("""
        @heurena.register("needy")
        class Needy(heurena.Solver):
            jobs: int

            def solve(self, run):
                assert len(run.problem.times) == self.jobs
                run.evaluate(run.start)
    """)
    unready = cli("check", "needy", "--plugin", file)
    assert (unready.returncode, "--set" in unready.stderr) == (2, True)
    flags = ["--set", "jobs=50", "--problem", "flowshop", "--instance", "ta031", "--option", "layout=auto"]
    done = cli("check", "needy", "--plugin", file, *flags, "--json")
    assert (done.returncode, json.loads(done.stdout)["ok"]) == (0, True)


def test_a_solver_that_cannot_reach_workers_is_told_so():
    import threading

    lock = threading.Lock()

    class Locked(heurena.Solver):
        def solve(self, run):
            with lock:
                run.evaluate(run.start)

    assert kinds(heurena.check(Locked)) == ["cannot-travel"]


def test_an_unknown_name_is_bad_input():
    with pytest.raises(heurena.InputError, match=r"Did you mean 'tabu'.*--plugin"):
        heurena.check("tabo")


def test_a_program_that_prints_no_solution_is_told_so():
    silent = {"args": [sys.executable, "-c", "raise SystemExit('no licence')"]}
    [finding] = heurena.check("command", parameters=silent).findings
    assert (finding.kind, "no licence" in str(finding)) == ("no-solution", True)


@pytest.mark.slow
def test_a_fixed_seed_gets_advice_and_is_no_fault(solver):
    seeded = "np.random.seed(1)\nwhile True: run.evaluate(np.random.permutation(run.problem.items))"
    fixed, honest = (heurena.check("mine", plugins=[solver(body)]) for body in (seeded, HONEST))
    assert (fixed.ok, "advice   Two seeds gave one and the same run" in str(fixed), honest.notes) == (
        True,
        True,
        (),
    )
