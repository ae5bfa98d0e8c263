"""The outcome of `reproduce`."""

import base64
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.resources import files
from typing import Any

from heurena.output import OutputFolder
from heurena.problems.line import Line
from heurena.studies.paper import wording
from heurena.studies.paper.method.design import Setting
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.verdicts import Claim


class Reproduction:
    """The `claims`, each with a `number`, `text`, `verdict`, `verdicts` by setting and `findings`."""

    def __init__(
        self,
        claims: Sequence[Claim],
        settings: Sequence[Setting],
        lines: Sequence[Line],
        evidence: Mapping[str, Sequence[Evidence]],
        machines: Sequence[Mapping[str, Any]],
    ) -> None:
        self.claims = tuple(claims)
        self._settings, self._lines, self._evidence = settings, lines, evidence
        self._hardware = sorted({machine["cpu"] for machine in machines})

    def text(self) -> str:
        """The claims beside the measurements and verdicts, for a terminal."""
        return wording.terminal_text(self.claims, self._settings, wording.line_names(self._lines))

    def to_json(self) -> dict[str, Any]:
        """The content of `claims.json`."""
        return {
            "lines": [{"name": line.name, "units": len(line.items)} for line in self._lines],
            "settings": [setting._asdict() for setting in self._settings],
            "hardware": self._hardware,
            "claims": [{"verdict": c.verdict, "verdicts": c.verdicts, **asdict(c)} for c in self.claims],
        }

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write `report.html`, `claims.json` and `figures/`."""
        from heurena.studies.paper.figures import pictures

        with OutputFolder(folder, "paper") as output:
            output.write("claims.json", json.dumps(self.to_json(), indent=2, allow_nan=False))
            shown = []
            for picture in pictures(self._evidence, self._settings):
                output.write(f"figures/{picture.name}.png", picture.png)
                output.write(f"figures/{picture.name}.pdf", picture.pdf)
                shown.append((picture.claim, picture.caption, base64.b64encode(picture.png).decode()))
            output.write("report.html", self._page(shown))

    def _page(self, pictures: Sequence[tuple[int, str, str]]) -> str:
        import jinja2

        source = files("heurena.studies.paper").joinpath("report.html.jinja").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
        facts = {
            "settings": self._settings,
            "lines": wording.line_names(self._lines),
            "hardware": self._hardware,
        }
        return template.render(claims=self.claims, pictures=pictures, wording=wording, **facts)
