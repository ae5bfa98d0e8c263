"""The files of a report."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from heurena.analysis.result import Analysis
from heurena.analysis.sentences import power
from heurena.analysis.verdict import heading
from heurena.output import OutputFolder
from heurena.render import comparison_tables, summary_tables
from heurena.render.latex import latex
from heurena.render.markdown import markdown
from heurena.render.page import Section, page
from heurena.render.picture import Picture
from heurena.sheets import csv_text


def write(analysis: Analysis, path: str | os.PathLike[str], *, figures: bool) -> Path:
    with OutputFolder(path, "report") as folder:
        text = json.dumps(analysis.to_json(), allow_nan=False, ensure_ascii=False, indent=1)
        folder.write("analysis.json", text + "\n")
        sections = list(_sections(analysis, figures=figures)) if analysis.instances else []
        for section in sections:
            for table in section.tables:
                folder.write(f"tables/{table.name}.tex", latex(table))
                folder.write(f"tables/{table.name}.md", markdown(table))
                folder.write(f"tables/{table.name}.csv", csv_text(table.data))
            for picture in section.pictures:
                folder.write(f"figures/{picture.name}.png", picture.png)
                folder.write(f"figures/{picture.name}.pdf", picture.pdf)
        return folder.write("report.html", page(analysis, sections))


def _sections(analysis: Analysis, *, figures: bool) -> Iterator[Section]:
    pictures: dict[str | None, list[Picture]] = {}
    if figures:
        from heurena.render.figures import draw

        pictures = draw(analysis)
    for name, metric in analysis.metrics.items():
        tables = [
            summary_tables.summary(metric, analysis.solvers),
            *summary_tables.gaps(metric, analysis.solvers),
            *comparison_tables.ranks(metric, analysis.options),
            *comparison_tables.omnibus(metric, analysis.options),
            *comparison_tables.pairwise(metric, analysis.options),
            *comparison_tables.by_instance(metric, analysis.options),
        ]
        yield Section(heading(metric), tables, pictures.get(name, []), power(metric))
    tables = [*summary_tables.about_runs(analysis), *summary_tables.targets(analysis)]
    if tables or pictures.get(None):
        yield Section("Effort and progress", tables, pictures.get(None, []))
