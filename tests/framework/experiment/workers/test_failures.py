import json
import os
import sys

import psutil
import pytest

import heurena

pytestmark = pytest.mark.real_processes

FAULTY = """
import ctypes, gc, itertools, os, subprocess, sys, threading, time
import numpy as np
import heurena

def spawn():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
    with open("children", "a") as file:
        print(child.pid, file=file)

def spin():
    while True:
        pass

@heurena.register("faulty")
class Faulty(heurena.Solver):
    fault: str

    def solve(self, run):
        print("said in Python")
        os.write(1, b"said in C")
        if self.fault == "raise":
            1 / 0
        if self.fault == "exit":
            sys.exit(0)
        if self.fault == "die":
            os._exit(3)
        if self.fault == "segfault":
            spawn()
            ctypes.string_at(0)
        if self.fault == "hang":
            spawn()
            sum(itertools.repeat(0))  # Never gives up the interpreter's lock.
        if self.fault == "invalid":
            run.evaluate(run.start[1:])
        if self.fault == "nan":
            run.problem.evaluate = lambda _: float("nan")
        if self.fault == "input":
            input()
        if self.fault in ("hoard", "spike"):
            held = b"x" * 300_000_000
            time.sleep(600 * (self.fault == "hoard"))
        if self.fault == "leak":
            globals().setdefault("leaked", []).append(b"x" * 40_000_000)
        if self.fault == "litter":
            spawn()
        if self.fault == "meddle":
            gc.disable()
            np.seterr(all="raise")
            sys.stdout.close()
        if self.fault == "spin":
            threading.Thread(target=spin, name="left", daemon=True).start()
        if self.fault == "idle":
            threading.Thread(target=time.sleep, args=[600], daemon=True).start()
        run.notes["found"] = [gc.isenabled(), np.geterr()["under"], "left" in str(threading.enumerate())]
        run.notes["process"] = os.getpid()
        if self.fault == "import":
            import slow_to_load
        run.evaluate(run.start)
"""


@pytest.fixture
def faulty(study, folder):
    (folder / "faulty.py").write_text(FAULTY)

    def make(*faults, **keys):
        return study.replace(
            plugins=["weights.py", "shuffle.py", "faulty.py"],
            instances=[{"problem": "weights", "file": "a.txt"}],
            solvers=[{"solver": "faulty", "fault": faults, "label": "{fault}"}, "shuffle"],
            **{"repetitions": 1} | keys,
        )

    return make


def children_left(folder):
    return [pid for pid in map(int, (folder / "children").read_text().split()) if psutil.pid_exists(pid)]


@pytest.mark.skipif(sys.platform != "linux", reason="signals and orphans differ")
@pytest.mark.slow
def test_each_fault_fails_its_run_alone(faulty, run, folder, capfd):
    expected = {
        "raise": ("error", "ZeroDivisionError"),
        "exit": ("error", "SystemExit"),
        "input": ("error", "EOFError"),
        "die": ("crashed", "exited with status 3"),
        "segfault": ("crashed", "SIGSEGV"),
        "hang": ("timeout", "after 1.5 s"),
        "invalid": ("invalid", "does not meet the demands"),
        "nan": ("invalid", "is nan"),
    }
    results = run(faulty(*expected, "litter", timeout_seconds=1.5), "out")
    runs = results.runs.set_index("solver")
    for fault, (status, reason) in expected.items():
        assert (runs.loc[fault, "status"], reason in runs.loc[fault, "error"]) == (status, True), fault
    for fault in ("raise", "segfault", "hang"):
        assert "faulty.py" in runs.loc[fault, "traceback"]
    assert list(runs.loc[["litter", "shuffle"], "status"]) == ["ok", "ok"]
    assert results.failures["objective"].isna().all()
    assert children_left(folder) == []
    log = (folder / "out" / "logs" / "1.log").read_text()
    assert log.count("said in Python\nsaid in C") == 9
    assert "ZeroDivisionError" in log
    assert "said in" not in "".join(capfd.readouterr())


@pytest.mark.slow
def test_the_memory_cap_fails_only_the_runs_that_pass_it(faulty, run):
    runs = run(faulty("hoard", "spike", memory_megabytes=250)).runs
    assert list(runs["status"]) == ["memory", "memory", "ok"]
    assert len(run(faulty("leak", memory_megabytes=250, repetitions=7)).failures) == 0


@pytest.mark.slow
def test_loading_does_not_count_towards_the_timeout(faulty, run, folder):
    (folder / "slow_to_load.py").write_text("import time; time.sleep(2.5)")
    assert list(run(faulty("import", timeout_seconds=1)).runs["status"]) == ["ok", "ok"]


def test_a_solver_that_always_fails_is_reported_before_the_end(faulty, run, capsys):
    run(faulty("raise", repetitions=10))
    said = capsys.readouterr().err.splitlines()
    assert "'raise' failed on a (error): ZeroDivisionError" in said[0]
    assert "has failed every one of its first 3 runs" in said[1]
    assert said[2].startswith("20/20 runs made")


def test_the_command_finishes_exits_with_1_and_reports_the_failures(study_file, folder, cli_here):
    (folder / "faulty.py").write_text(FAULTY)
    file = study_file('[[solvers]]\nsolver = "faulty"\nfault = "raise"\n')
    file.write_text(file.read_text().replace('"shuffle.py"', '"shuffle.py", "faulty.py"'))
    done = cli_here("run", file, "--out", "out")
    assert done.returncode == 1
    assert "3 of 9 runs failed" in done.stderr
    assert "ZeroDivisionError" in (folder / "out" / "report.html").read_text()
    assert "faulty" in json.loads((folder / "out" / "analysis.json").read_text())["notices"][0]
    assert len(heurena.report("out", write=False).failures) == 3


def test_a_run_leaves_the_next_a_clean_worker(faulty, run):
    runs = run(faulty("meddle", "idle", "second", "spin", "third")).runs.set_index("solver")
    assert set(runs["status"]) == {"ok"}
    notes = runs["notes"]
    assert notes["second"]["found"] == notes["third"]["found"] == [True, "ignore", False]
    assert notes["meddle"]["process"] == notes["second"]["process"] != notes["third"]["process"]


def test_progress_names_a_long_run_that_no_timeout_will_end(study, run, capsys, monkeypatch):
    monkeypatch.setattr("heurena.experiment.workers.slot.LONG_SECONDS", 0)
    monkeypatch.setattr("heurena.experiment.progress._FIRST_LINE_SECONDS", 0)
    slow = study.replace(repetitions=1, solvers=[{"solver": "shuffle", "pause": 0.5}])
    run(slow)
    said = capsys.readouterr().err
    assert "'shuffle' on b, repetition 1, has run for 0:00:" in said
    assert said.count("set timeout_seconds") == 1
    run(slow.replace(timeout_seconds=60))
    assert "has run for" not in capsys.readouterr().err


def test_workers_get_none_of_the_allocators_settings(study, run, monkeypatch):
    class Witness(heurena.Solver):
        def solve(self, run):
            run.notes.update(
                {name: value for name, value in os.environ.items() if "MALLOC" in name or "GLIBC" in name}
            )
            run.evaluate(run.start)

    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    monkeypatch.setenv("GLIBC_TUNABLES", "glibc.malloc.trim_threshold=1:glibc.rtld.nns=4")
    notes = run(study.replace(repetitions=1, solvers=[Witness])).runs["notes"][0]
    assert notes == {"GLIBC_TUNABLES": "glibc.rtld.nns=4"}
