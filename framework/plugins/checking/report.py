"""What a check found."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from heurena.plugins.checking.advice import ADVICE
from heurena.words import wrap


@dataclass(frozen=True)
class Finding:
    """A fault: its `kind`, what was seen, how to mend it, and any traceback."""

    kind: str
    evidence: str
    advice: str
    traceback: str = ""


class Fault(Exception):
    """Carries a finding out of the trial that made it, across processes too."""

    def __init__(self, kind: str, evidence: str, traceback: str = "") -> None:
        super().__init__(kind, evidence, traceback)
        self.finding = Finding(kind, evidence, ADVICE[kind], traceback)


@dataclass(frozen=True, repr=False)
class CheckReport:
    """What was tried, what held, what could not be tried, and the faults. It prints as `heurena check`."""

    subject: str
    passed: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()
    """Advice on what is no fault, but may not be meant."""

    @property
    def ok(self) -> bool:
        return not self.findings

    def to_json(self) -> dict[str, Any]:
        """What `check --json` prints."""
        return {"ok": self.ok, **asdict(self)}

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        yield wrap(f"Checked {self.subject}.", 0)
        yield from (wrap(f"ok       {text}", 2, hang=9) for text in self.passed)
        yield from (wrap(f"skipped  {text}", 2, hang=9) for text in self.skipped)
        yield from (wrap(f"advice   {text}", 2, hang=9) for text in self.notes)
        for finding in self.findings:
            yield wrap(f"FAULT    {finding.kind}: {finding.evidence}", 2, hang=9)
            if finding.traceback:
                yield textwrap.indent(finding.traceback, " " * 11)
            yield wrap(f"Advice: {finding.advice}", 11)
        count = len(self.findings)
        yield f"Found {count} fault{'s' * (count > 1)}." if count else "Passed."
