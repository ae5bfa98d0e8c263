"""`heurena replay`."""

from typing import Annotated

import typer

import heurena
from heurena.cli.report import Folder
from heurena.cli.run import Jobs


def command(
    folder: Folder,
    sample: Annotated[
        int | None, typer.Option(metavar="N", help="Runs to make; by default 10, and one for each solver.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Make some of a study's runs again, and confirm that they are identical."""
    runs = heurena.replay(folder, sample=sample, jobs=jobs)
    different = runs[~runs["identical"]]
    for run in different.to_dict("records"):
        print(f"{run['solver']} on {run['instance']}, repetition {run['repetition']}: {run['difference']}")
    if len(different):
        print(f"{len(different)} of {len(runs)} replayed runs differ. `heurena check` looks for the cause.")
        raise typer.Exit(1)
    print(f"Replayed {len(runs)} run{'s' * (len(runs) > 1)}: all identical to the stored results.")
