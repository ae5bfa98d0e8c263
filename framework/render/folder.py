"""The files of a report."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from heurena.analysis.findings import Findings
from heurena.analysis.text.sentences import power
from heurena.analysis.text.verdict import heading
from heurena.output import OutputFolder
from heurena.render.page import Section, page
from heurena.render.plots.picture import Picture
from heurena.render.tables import comparisons, summaries
from heurena.render.tables.latex import latex
from heurena.render.tables.markdown import markdown
from heurena.render.tables.overview import overview
from heurena.sheets import csv_text


def write(analysis: Findings, path: str | os.PathLike[str], *, figures: bool) -> Path:
    with OutputFolder(path, "report") as folder:
        text = json.dumps(analysis.to_json(), allow_nan=False, ensure_ascii=False, indent=1)
        folder.write("analysis.json", text + "\n")
        sections = list(_sections(analysis, figures=figures)) if analysis.instances else []
        first = _first_screen(analysis, sections)
        for section in (first, *sections):
            for table in section.tables:
                folder.write(f"tables/{table.name}.tex", latex(table))
                folder.write(f"tables/{table.name}.md", markdown(table))
                folder.write(f"tables/{table.name}.csv", csv_text(table.data))
            for picture in section.pictures:
                folder.write(f"figures/{picture.name}.png", picture.png)
                folder.write(f"figures/{picture.name}.pdf", picture.pdf)
        return folder.write("report.html", page(analysis, first, sections))


def _first_screen(analysis: Findings, sections: list[Section]) -> Section:
    """One table and one figure to stand beside the verdict. The figure is taken out of its own section."""
    tables = list(overview(analysis)) if sections else []
    wanted = ("distribution", "") if len(analysis.instances) == 1 else ("critical-difference", "")
    for start in ("quality-against-time", *wanted):
        for section in sections:
            for picture in section.pictures:
                if picture.name.startswith(start):
                    section.pictures.remove(picture)
                    return Section("", tables, [picture])
    return Section("", tables, [])


def _sections(analysis: Findings, *, figures: bool) -> Iterator[Section]:
    pictures: dict[str | None, list[Picture]] = {}
    if figures:
        from heurena.render.plots.figures import draw

        pictures = draw(analysis)
    for name, metric in analysis.metrics.items():
        tables = [
            summaries.summary(metric, analysis.solvers),
            *summaries.gaps(metric, analysis.solvers),
            *comparisons.ranks(metric, analysis.options),
            *comparisons.omnibus(metric, analysis.options),
            *comparisons.pairwise(metric, analysis.options),
            *comparisons.by_instance(metric, analysis.options),
        ]
        yield Section(heading(metric), tables, pictures.get(name, []), power(metric))
    tables = [*summaries.about_runs(analysis), *summaries.targets(analysis)]
    if tables or pictures.get(None):
        yield Section("Effort and progress", tables, pictures.get(None, []))
