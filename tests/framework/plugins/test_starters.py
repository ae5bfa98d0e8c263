import shlex
import subprocess
import sys
import tomllib

import pytest

import heurena

AWKWARD = [
    "my-search",
    "class",
    "None",
    "2-opt",
    "numpy",
    "json",
    "con",
    "Field",
    "größe",
    "探索",
    "a b+c",
    "l",
]


@pytest.mark.parametrize("kind", ["solver", "problem"])
@pytest.mark.slow
def test_the_commands_that_new_prints_succeed(cli, kind):
    commands = [shlex.split(line)[1:] for line in cli("new", kind, "my first").stdout.splitlines()[1:]]
    assert [words[0] for words in commands] == ["check", "solve"]
    for words in (commands[0], [*commands[1], "--evaluations", "100"]):
        done = cli(*words)
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("with_plugins", [False, True])
def test_a_starter_study_runs(tmp_path, with_plugins):
    plugins = [heurena.new(kind, f"my-{kind}", folder=tmp_path).path for kind in ("solver", "problem")]
    starter = heurena.new("study", "first", folder=tmp_path / "in", plugins=plugins * with_plugins)
    study = heurena.Study.from_file(starter.path).replace(repetitions=1, budget={"evaluations": 50})
    runs = study.run(jobs=1).runs
    assert set(runs.status) == {"ok"}
    assert set(runs.solver) == {"tabu", "random", *["my-solver"] * with_plugins}
    assert set(runs.instance) == {"example" if with_plugins else "synthetic-27x8"}


def test_awkward_names_give_starters_that_work_and_pass_ruff(tmp_path, root):
    for name in AWKWARD:
        files = [heurena.new(kind, name, folder=tmp_path / kind).path for kind in ("solver", "problem")]
        assert heurena.solve(name, solver=name, plugins=files, evaluations=5).solver == name
        assert all(file.stem.isidentifier() and file.stem not in ("numpy", "json", "con") for file in files)
        assert (
            tomllib.loads(heurena.new("study", name, folder=tmp_path).path.read_text("utf-8"))["name"] == name
        )
    for task in (["check"], ["format", "--check"]):
        command = [
            sys.executable,
            "-m",
            "ruff",
            *task,
            "--no-cache",
            "--config",
            root / "pyproject.toml",
            ".",
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout


def test_the_starter_problem_reads_a_file(tmp_path):
    (tmp_path / "jobs.txt").write_text("3 3\n2 4\n4 5\n")
    options = {"plugins": [heurena.new("problem", "late", folder=tmp_path).path], "options": {"grace": 1}}
    # The jobs end at 3, 5 and 9, which is 0, 0 and 3 past the due dates with their grace.
    assert heurena.evaluate("late", tmp_path / "jobs.txt", sequence="1 2 3", **options) == 3


@pytest.mark.parametrize("name", ["../x", "a/b", "a\\b", "", "-x", 'x"', "x\n", "x" * 300, "tabu", "random"])
def test_unusable_names_are_refused_and_nothing_is_written(tmp_path, name):
    with pytest.raises(heurena.InputError, match=r"cannot be a name|already taken"):
        heurena.new("solver", name, folder=tmp_path / "in")
    assert not list(tmp_path.iterdir())


def test_a_file_is_never_overwritten(tmp_path, cli_here):
    (tmp_path / "my_search.py").write_text("mine")
    done = cli_here("new", "solver", "my-search")
    assert (done.returncode, (tmp_path / "my_search.py").read_text()) == (2, "mine")
    assert "my_search.py exists" in done.stderr


def test_a_files_name_may_be_typed_for_the_name(tmp_path):
    assert heurena.new("solver", "mine.py", folder=tmp_path).path.name == "mine.py"


def test_an_unknown_kind_gets_the_nearest():
    with pytest.raises(heurena.InputError, match="Did you mean 'solver'"):
        heurena.new("solvr", "x")
