import json

import pytest

import heurena


@pytest.fixture(autouse=True)
def line_file(tmp_path):
    (tmp_path / "line.csv").write_text("model,demand,S1,S2\nVan L,2,4,6\n001,1,8,9\n[b],1,7,4\n")


@pytest.mark.filterwarnings("ignore:The mean load")
def test_solve_and_evaluate_agree_in_the_files_own_names(cli_here):
    shared = ["line", "line.csv", "--option", "launch_interval=6", "--json"]
    solved = json.loads(
        cli_here("solve", *shared, "--solver", "tabu", "--set", "q=1", "--evaluations", 99).stdout
    )
    assert sorted(solved["sequence"]) == ["001", "Van L", "Van L", "[b]"]
    assert 0 < solved["evaluations"] <= 99
    scored = json.loads(cli_here("evaluate", *shared, "--sequence", " ".join(solved["sequence"])).stdout)
    assert (scored["objective"], scored["sequence"]) == (17, solved["sequence"])
    assert (scored["measures"], scored["read"]) == (solved["measures"], solved["read"])


def test_a_plain_problem_works_beside_a_users_own_solvers_py_and_its_prints_stay_out_of_json(cli, tmp_path):
    (tmp_path / "solvers.py").write_text(
        "import heurena\n"
        "@heurena.register('first')\n"
        "class First(heurena.SequenceProblem):\n"
        "    items = [5, 7, 7, 9]\n"
        "    def evaluate(self, sequence):\n"
        "        print('valuing')\n"
        "        return sequence[0]\n"
    )
    done = cli("solve", "first", "--plugin", "solvers.py", "--solver", "tabu", "--evaluations", 50, "--json")
    assert json.loads(done.stdout)["objective"] == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve lien line.csv", "Did you mean 'line'"),
        ("solve line missing.csv", "missing.csv: there is no such file"),
        ("solve line synthetic-27x9", "Did you mean 'synthetic-27x8'"),
        ("solve line line.csv --solver tabo", "Did you mean 'tabu'"),
        ("solve line line.csv --solver tabu --set tenur=3", "Did you mean 'tenure'"),
        ("solve line line.csv --solver tabu --set q=0", "q = '0'"),
        ("solve line line.csv --set q", "KEY=VALUE"),
        ("solve line line.csv --evaluations 0", "evaluations = 0"),
        ("solve line line.csv --cpu-seconds nan", "cpu_seconds"),
        ("solve line line.csv --seed -1", "seed = -1"),
        ("solve line line.csv --out line.csv", "is a file"),
        ("solve line line.csv --option index=2", "from 1 to 1"),
        ("evaluate line line.csv --sequence 001,001", "line.csv: the sequence does not meet the demands"),
        ("evaluate line line.csv --sequence 001,1", "place 2"),
    ],
)
def test_bad_input_gets_a_short_message(cli_here, arguments, words):
    done = cli_here(*arguments.split())
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert words in done.stderr


def test_version(cli):
    assert cli("--version").stdout == f"heurena {heurena.__version__}\n"


@pytest.mark.parametrize("command", ["solve", "run", "report", "compare"])
def test_a_missing_argument_is_named(cli_here, command):
    done = cli_here(command)
    assert (done.returncode, "Missing argument" in done.stderr) == (2, True)


class Routes(heurena.Problem):
    def random_solution(self, rng):
        return [[0], [1, 2]]

    def evaluate(self, routes):
        return sum(10**at * sum(route) for at, route in enumerate(routes))


@pytest.mark.parametrize(
    "given",
    [
        '"[1,2]" [] [4]',
        "[[1,2],[],[4]]",
        "[ [1, 2], [ ], [4] ]\n",
        "[1, 2] [] [4]",
        [[1, 2], [], [4]],
        "[[3],[0],[4]]",
        "[3] [0] [4]",
    ],
)
def test_a_nested_solution_is_read_as_it_is_written(given):
    assert heurena.evaluate(Routes(), sequence=given) == 403


@pytest.mark.parametrize("given", ["[[1,2],[4]", "a b", "[1, 2] x", pytest.param("[" * 100_000, id="deep")])
def test_other_text_is_no_nested_solution(given):
    with pytest.raises(heurena.InvalidSolution, match="is not a list of numbers"):
        heurena.evaluate(Routes(), sequence=given)
