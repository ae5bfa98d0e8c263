"""`heurena reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from heurena.cli import flags
from heurena.cli.run import Jobs


def command(
    line: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own line, in place of the generated ones.")
    ] = None,
    options: flags.Options = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default results/paper, or results/paper-quick.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="One line and few repetitions, as a trial.")] = False,
    jobs: Jobs = None,
    as_json: flags.AsJson = False,
) -> None:
    """Run the experiments of the 1994 paper again, and judge its claims."""
    from importlib.metadata import entry_points

    reproduce = entry_points(group="heurena.studies")["reproduce"].load()
    folder = out or Path("results", "paper-quick" if quick else "paper")
    found = reproduce(
        folder, line=line, options=flags.key_values(options, "--option"), quick=quick, jobs=jobs
    )
    if as_json:
        flags.print_json(found.to_json())
    else:
        print(found.text())
    print(f"\nThe report, figures and runs are in {folder}", file=sys.stderr)
