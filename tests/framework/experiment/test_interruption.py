import os
import signal
import sys

import pytest

import heurena

pytestmark = [
    pytest.mark.real_processes,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits"),
]

STUCK = """
import itertools, os, subprocess, sys
import heurena

@heurena.register("stuck")
class Stuck(heurena.Solver):
    def solve(self, run):
        if os.path.exists("trap") and os.path.exists("diary.log") and len(open("diary.log").readlines()) > 3:
            subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True)
            open("trapped", "w").close()
            sum(itertools.repeat(0))
        run.evaluate(run.start)
"""


@pytest.fixture
def stuck(study_file, folder, processes):
    """A study whose one worker has made some runs and is now stuck, with a child, while `trap` exists."""
    (folder / "stuck.py").write_text(STUCK)
    (folder / "trap").touch()
    file = study_file('diary = "diary.log"\n[[solvers]]\nsolver = "stuck"\n', repetitions=5)
    file.write_text(file.read_text().replace('"shuffle.py"', '"shuffle.py", "stuck.py"'))
    start = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    start += "from heurena.cli.app import main; main()"
    study = processes.start("-c", start, "run", file, "--out", "out", "--jobs", "1", start_new_session=True)
    processes.until((folder / "trapped").exists)
    return study


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_a_signal_loses_no_run_and_leaves_no_process(stuck, name, folder, processes, stored, run, outcome):
    family = stuck.children(recursive=True)
    assert len(family) == 3
    processes.until(lambda: stored("out") == 6)
    os.killpg(stuck.pid, getattr(signal, name))
    said = stuck.communicate()[1]
    processes.until(lambda: all(map(processes.gone, family)))
    assert stuck.returncode in (-getattr(signal, name), 128 + getattr(signal, name))
    assert "Traceback" not in said
    assert ("run the study again" in said) == (name != "SIGKILL")
    assert heurena.report("out", write=False).runs["status"].value_counts().to_dict() == {
        "ok": 6,
        "pending": 9,
    }

    (folder / "trap").unlink()
    study = heurena.Study.from_file("study.toml")
    resumed = run(study, "out")
    assert (resumed.made, outcome(resumed)) == (9, outcome(run(study)))


def test_a_running_study_can_be_reported_but_not_run_twice(stuck, folder, processes, stored, run):
    processes.until(lambda: stored("out") == 6)
    with pytest.raises(heurena.InputError, match="another process is running a study"):
        run(heurena.Study.from_file("study.toml"), "out")
    assert any("9" in notice for notice in heurena.report("out").analysis.notices)
    assert (folder / "out" / "runs.csv").read_text().count("pending") == 9


@pytest.mark.slow
def test_a_full_disk_keeps_the_store_whole(study_file, cli, stored, run, outcome):
    import resource

    file = study_file(repetitions=300)
    done = cli(
        "run",
        file,
        "--out",
        "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (120_000,) * 2),
    )
    assert done.returncode == 2
    assert "the disk may be full" in done.stderr
    assert "Traceback" not in done.stderr
    kept = stored("out")
    assert 0 < kept < 600
    resumed = run(study := heurena.Study.from_file(file), "out")
    assert (resumed.made, outcome(resumed)) == (600 - kept, outcome(run(study)))
