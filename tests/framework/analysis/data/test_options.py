from typing import Any

import pytest
import typer
from typer.testing import CliRunner

from heurena import InputError
from heurena.analysis import AnalysisOptions
from heurena.cli.analysis_flags import with_analysis_flags


def parsed(*args):
    app, seen = typer.Typer(), []

    @app.command()
    @with_analysis_flags
    def command(file: str, *, analysis: dict[str, Any]) -> None:
        seen.append(analysis)

    CliRunner().invoke(app, ["file", *args], catch_exceptions=False)
    return seen[0]


def test_flags_change_only_the_options_that_they_name():
    given = parsed(
        "--margin", "objective=1%", "--margin", "cpu_seconds=2", "--no-figures", "--at-evaluations", "5"
    )
    margin = {"objective": "1%", "cpu_seconds": "2"}
    expected = AnalysisOptions(alpha=0.01, margin=margin, figures=False, at_evaluations=[5])
    assert AnalysisOptions(alpha=0.01).replace(**given) == expected


@pytest.mark.parametrize("name", sorted(AnalysisOptions.model_fields.keys() - {"figures"}))
def test_every_option_has_a_flag(name):
    assert list(parsed(f"--{name.replace('_', '-')}", "1")) == [name]


def test_two_bare_margins_are_refused():
    with pytest.raises(InputError, match="--margin is repeated"):
        parsed("--margin", "1", "--margin", "2")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"contrl": "A"}, "Did you mean 'control'"),
        ({"alpha": 5}, "alpha = 5"),
        ({"alpha": float("nan")}, "alpha = nan"),
        ({"correction": "holmes"}, "'holm'"),
        ({"margin": "wide"}, "neither a number"),
        ({"margin": 0}, "above 0"),
        ({"rope": "-1%"}, "not be negative"),
        ({"control": "tabo"}, "Did you mean 'tabu'"),
        ({"margin": {"objectve": 1}}, "Did you mean 'objective'"),
        ({"correction": "bergmann-hommel"}, "at most 10 solvers"),
        ({"correction": "shaffer", "control": "tabu"}, "for all pairs"),
    ],
)
def test_bad_options_say_what_to_mend(changes, words):
    with pytest.raises(InputError, match=words):
        AnalysisOptions().replace(**changes).check(["tabu", *"ABCDEFGHIJ"], ["objective"])


def test_too_many_solvers_for_all_pairs_are_refused():
    with pytest.raises(InputError, match="Name a control"):
        AnalysisOptions().check([str(number) for number in range(501)], ["objective"])
