"""`heurena list`."""

from typing import Annotated

import typer

import heurena
from heurena.cli import flags
from heurena.errors import InputError


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="One solver or problem.")] = None,
    plugins: flags.Plugins = None,
    as_json: flags.AsJson = False,
) -> None:
    """List the solvers and problems, with their parameters and options."""
    with flags.printing_aside():
        catalogue = heurena.catalogue(name, plugins=plugins or ())
    if as_json:
        flags.print_json(catalogue.to_json())
    else:
        print(catalogue)
    # An installed package that is broken is no fault of this command line; a file named on it is.
    if faults := [entry.error for entry in catalogue.broken if entry.kind == "file"]:
        raise InputError("\n".join(faults))
