"""`heurena check`."""

from typing import Annotated

import typer

import heurena
from heurena.cli import flags


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A solver or a problem.")],
    plugins: flags.Plugins = None,
    settings: flags.Settings = None,
    problem: Annotated[
        str | None, typer.Option(metavar="NAME", help="The problem to try a solver on.")
    ] = None,
    instance: Annotated[
        str | None, typer.Option(metavar="FILE", help="A file or a built-in name; by default the first.")
    ] = None,
    options: flags.Options = None,
    as_json: flags.AsJson = False,
) -> None:
    """Look for the faults in a solver or problem that would spoil a study."""
    with flags.printing_aside():
        report = heurena.check(
            name,
            problem=problem,
            instance=instance,
            parameters=flags.key_values(settings, "--set"),
            options=flags.key_values(options, "--option"),
            plugins=plugins or (),
        )
    if as_json:
        flags.print_json(report.to_json())
    else:
        print(report)
    if not report.ok:
        raise typer.Exit(1)
