"""The catalogue as text."""

import json
from collections.abc import Iterator, Sequence

from heurena.plugins.fields import Setting
from heurena.plugins.listing import Catalogue, ProblemEntry, SolverEntry
from heurena.words import wrap


def catalogue_text(catalogue: Catalogue) -> str:
    # One entry was asked for by name, so it has room for all of its instances.
    brief = len(catalogue.solvers) + len(catalogue.problems) > 1
    sections = {
        "Solvers (give parameters with --set KEY=VALUE)": [
            "\n".join(_solver(name, entry)) for name, entry in catalogue.solvers.items()
        ],
        "Problems (give options with --option KEY=VALUE)": [
            "\n".join(_problem(name, entry, brief=brief)) for name, entry in catalogue.problems.items()
        ],
        "Broken plugins": [wrap(entry.error, 2, hang=2) for entry in catalogue.broken],
    }
    return "\n\n".join("\n\n".join([title, *entries]) for title, entries in sections.items() if entries)


def _solver(name: str, entry: SolverEntry) -> Iterator[str]:
    yield _heading(name, entry.description)
    yield _names("Problems", entry.problems)
    yield from _settings(entry.parameters)


def _problem(name: str, entry: ProblemEntry, *, brief: bool) -> Iterator[str]:
    yield _heading(f"{name} ({'maximise' if entry.maximize else 'minimise'})", entry.description)
    yield _names(
        "Solvers", [f"{key} (default)" if key == entry.default_solver else key for key in entry.solvers]
    )
    instances = entry.instances
    if brief and len(instances) > 8:
        instances = (*instances[:3], "...", f"{instances[-1]} ({len(instances)} in all)")
    yield _names("Built-in instances", instances)
    yield from _settings(entry.options)


def _heading(name: str, description: str) -> str:
    return wrap(f"{name}: {description}" if description else name, 2, hang=2)


def _names(title: str, names: Sequence[str]) -> str:
    return wrap(f"{title}: {', '.join(names) or 'none'}", 4, hang=2)


def _settings(settings: Sequence[Setting]) -> Iterator[str]:
    for setting in settings:
        if setting.required or setting.default is None:
            head = f"{setting.name}  ({'required' if setting.required else 'optional'}; {setting.type})"
        else:
            head = f"{setting.name} = {json.dumps(setting.default, ensure_ascii=False)}  ({setting.type})"
        yield wrap(head, 4, hang=4)
        if setting.description:
            yield wrap(setting.description, 8)
