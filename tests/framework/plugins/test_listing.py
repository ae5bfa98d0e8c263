import json

import pytest

import heurena

ODD = '''
import enum, pathlib, pydantic

print("loading")

class Mode(enum.Enum):
    FAST = "fast"

@heurena.register("odd")
class Odd(heurena.Solver):
    """Does [bold]little[/bold].

    More than a list needs.
    """

    depth: int = pydantic.Field(gt=0, description="How deep.")
    limit: float = float("inf")
    mode: Mode = Mode.FAST
    log: pathlib.Path | None = None
    sizes: list[int] = pydantic.Field(default_factory=lambda: [1, 2])
    rule: object = max

    @classmethod
    def takes(cls, problem):
        return problem.__name__ == "Line"

    def solve(self, run): ...
'''


def test_the_papers_defaults_and_the_fitting_problems_are_listed():
    catalogue = heurena.catalogue()
    defaults = {setting.name: setting.default for setting in catalogue.solvers["tabu"].parameters}
    assert defaults.items() >= {"move": "inversion", "tenure": 7, "q": 0.8}.items()
    assert catalogue.solvers["neh"].problems == ("flowshop",)
    assert "neh" not in catalogue.problems["line"].solvers
    assert len(catalogue.problems["flowshop"].instances) == 120
    assert not catalogue.broken


def test_every_built_in_describes_itself_within_80_columns():
    catalogue = heurena.catalogue()
    for entry in (*catalogue.solvers.values(), *catalogue.problems.values()):
        settings = entry.parameters if hasattr(entry, "parameters") else entry.options
        assert all(described.description for described in (entry, *settings))
    assert max(map(len, str(catalogue).splitlines())) < 80


def test_one_name_is_shown_alone_with_all_its_instances():
    assert "ta077" in str(heurena.catalogue("flowshop"))
    assert "ta077" not in str(heurena.catalogue())
    with pytest.raises(heurena.InputError, match="Did you mean 'tabu'"):
        heurena.catalogue("tabo")


def test_text_shows_types_defaults_and_the_users_own_words(plugin):
    assert str(heurena.catalogue("odd", plugins=[plugin(ODD)])).splitlines()[2:] == [
        "  odd: Does [bold]little[/bold].",
        "    Problems: line",
        "    depth  (required; int, > 0)",
        "        How deep.",
        '    limit = "Infinity"  (float)',
        '    mode = "fast"  (fast)',
        "    log  (optional; path)",
        "    sizes = [1, 2]  (list[int])",
        '    rule = "max"  (object)',
    ]


def test_json_is_all_there_is_on_standard_output_and_a_broken_file_hides_nothing(plugin, cli):
    done = cli("list", "--json", "--plugin", plugin("1 / 0", "bad.py"), "--plugin", plugin(ODD))
    listed = json.loads(done.stdout, parse_constant=pytest.fail)
    assert listed["solvers"]["odd"]["parameters"][0]["required"] is True
    assert "bad.py, line 3" in listed["broken"][0]["error"]
    assert done.returncode == 2
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("before", "after", "reason"),
    [("def solve", "def slove", "must define `solve`"), ("problem.__name__", "problem.nope", "nope")],
)
def test_a_class_that_cannot_be_used_is_listed_as_broken(plugin, before, after, reason):
    catalogue = heurena.catalogue(plugins=[plugin(ODD.replace(before, after))])
    [broken] = catalogue.broken
    assert (broken.kind, broken.name) == ("solver", "odd")
    assert reason in broken.error
    assert "tabu" in catalogue.solvers


def test_an_unfit_pair_is_refused_before_the_study_starts(tmp_path):
    study = {"instances": [{"problem": "line"}], "solvers": ["random", "neh"], "budget": {"evaluations": 5}}
    with pytest.raises(heurena.InputError, match="'neh' does not take problem 'line'"):
        heurena.Study(name="unfit", **study).run(tmp_path / "out")
    assert not (tmp_path / "out" / "study.sqlite").exists()


@pytest.mark.parametrize(("value", "solver"), [("1.0", "tabu"), ("1.0, 2.0", "nsga2")])
def test_names_of_objectives_count_only_if_there_are_several_values(value, solver, plugin):
    file = plugin(f"""
        @heurena.register("named")
        class Named(heurena.SequenceProblem):
            items, objectives = [0, 1], ["time", "cost"]

            def evaluate(self, order):
                return {value}
    """)
    assert {"tabu", "nsga2"} & set(heurena.catalogue(plugins=[file]).problems["named"].solvers) == {solver}
