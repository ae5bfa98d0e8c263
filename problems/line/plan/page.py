"""The plan as one page that needs no network and no other file."""

from __future__ import annotations

import base64
from importlib.resources import files
from typing import TYPE_CHECKING

import jinja2

from heurena.problems.line.plan import wording

if TYPE_CHECKING:
    from heurena.problems.line.plan.plan import Plan


def page_text(plan: Plan, chart: bytes) -> str:
    source = files("heurena.problems.line.plan").joinpath("page.html.jinja").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
    return template.render(
        plan=plan,
        summary=wording.summary(plan),
        headings=wording.HEADINGS,
        rows=wording.station_rows(plan),
        footnotes=wording.footnotes(plan),
        chart=base64.b64encode(chart).decode(),
    )
