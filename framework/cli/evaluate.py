"""`heurena evaluate`."""

import math
from typing import Annotated

import typer

import heurena
from heurena.cli import flags


def command(
    problem: flags.ProblemName,
    sequence: Annotated[str, typer.Option(help='In the instance\'s own names, as in "A C A".')],
    instance: flags.Instance = None,
    options: flags.Options = None,
    plugins: flags.Plugins = None,
    as_json: flags.AsJson = False,
) -> None:
    """Score a given sequence."""
    from heurena.loading.registry import load_plugins

    with flags.printing_aside():
        load_plugins(plugins or ())
        loaded = heurena.load(problem, instance, **flags.key_values(options, "--option"))
        objective = heurena.evaluate(loaded, sequence=sequence)
        names = loaded.to_list(loaded.from_list(sequence))
    if as_json:
        flags.print_json({"objective": objective if math.isfinite(objective) else None, "sequence": names})
    else:
        print(f"Objective: {objective:.12g}")
