"""`heurena report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import heurena
from heurena.cli.analysis_flags import with_analysis_flags
from heurena.cli.run import show

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a study.")]


@with_analysis_flags
def command(
    folder: Folder,
    execution: Annotated[
        int | None, typer.Option(metavar="N", help="Report the study as it was the Nth time that it was run.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report here, not into the study's folder.")
    ] = None,
    *,
    analysis: dict[str, Any],
) -> None:
    """Rebuild a study's report from its store, even while it runs."""
    show(heurena.report(folder, execution=execution, out=out, **analysis), out or folder)
