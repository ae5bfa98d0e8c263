import pytest

import heurena


def test_a_replay_needs_only_the_store(study, run, folder, cli_here):
    run(study, "out")
    for file in [*folder.glob("*.py"), *folder.glob("*.txt")]:
        file.unlink()
    before = (folder / "out" / "study.sqlite").read_bytes()
    done = cli_here("replay", "out", "--jobs", 1)
    assert (done.returncode, done.stdout) == (0, "Replayed 10 runs: all identical to the stored results.\n")
    assert (folder / "out" / "study.sqlite").read_bytes() == before


def test_a_solver_that_ignores_its_seed_is_found(study, run, folder, cli_here):
    plugin = (folder / "shuffle.py").read_text()
    unseeded = plugin.replace("run.rng.random(self.skip)", "run.rng = self.skip and default_rng() or run.rng")
    (folder / "shuffle.py").write_text("from numpy.random import default_rng\n" + unseeded)
    run(study, "out")
    (folder / "shuffle.py").write_text(plugin)
    with pytest.warns(heurena.InputWarning, match="shuffle.py has changed"):
        replayed = heurena.replay("out", sample=6, jobs=1)
    assert replayed.groupby("solver")["identical"].sum().tolist() == [3, 0]
    with pytest.warns(heurena.InputWarning):
        done = cli_here("replay", "out", "--jobs", 1)
    assert done.returncode == 1
    assert "5 of 10 replayed runs differ" in done.stdout


def test_runs_that_the_clock_ended_are_not_called_different(study, run):
    run(study.replace(budget={"cpu_seconds": 0.002}), "out")
    with pytest.raises(heurena.InputError, match="no run to replay"):
        heurena.replay("out")
