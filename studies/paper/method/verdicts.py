"""From tests on each line to a verdict on each part, and on each claim. Runs are never pooled over lines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from heurena import stats
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.rules import ALPHA, Experiment, Part

Verdict = Literal["supported", "contradicted", "inconclusive"]


@dataclass(frozen=True)
class LineFinding:
    """A part on one line. The p-values are one-sided, and adjusted by Holm's method."""

    mean: float
    verdict: Verdict
    p_for: float | None = None
    p_against: float | None = None


@dataclass(frozen=True)
class Finding:
    """A part of a claim in one setting, with its mean over the lines."""

    part: str
    setting: str
    unit: str
    mean: float
    verdict: Verdict
    lines: tuple[LineFinding, ...]


@dataclass(frozen=True)
class Claim:
    """A claim of the paper with our findings, and for each setting further measurements in words."""

    number: int
    text: str
    findings: tuple[Finding, ...]
    remarks: dict[str, list[str]]

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """For each setting: supported if every part is, and contradicted if any is."""
        parts: dict[str, set[Verdict]] = {}
        for finding in self.findings:
            parts.setdefault(finding.setting, set()).add(finding.verdict)
        order: tuple[Verdict, ...] = ("contradicted", "inconclusive", "supported")
        return {setting: min(found, key=order.index) for setting, found in parts.items()}

    @property
    def verdict(self) -> Verdict:
        """The verdict under the paper's own conditions, which come first."""
        return self.verdicts[self.findings[0].setting]


def vote(lines: Sequence[Verdict]) -> Verdict:
    """What more than half of the lines say, unless any says the opposite."""
    decided = [verdict for verdict in lines if verdict != "inconclusive"]
    return decided[0] if len(set(decided)) == 1 and 2 * len(decided) > len(lines) else "inconclusive"


def judge(experiment: Experiment, evidence: Mapping[str, Sequence[Evidence]]) -> Claim:
    """`evidence` has the lines of each setting."""
    findings = [
        found for name, lines in evidence.items() for found in _findings(experiment.parts, name, lines)
    ]
    remarks = {name: experiment.remarks(lines) for name, lines in evidence.items()}
    return Claim(experiment.number, experiment.claim, tuple(findings), remarks)


def _findings(parts: Sequence[Part], setting: str, lines: Sequence[Evidence]) -> list[Finding]:
    """One family of tests: every part on every line, for and against."""
    measured = [(part, [part.measure(runs) for runs in lines]) for part in parts]
    p = np.array([[(part.p_for(v), part.p_against(v)) for v in values] for part, values in measured])
    adjusted = stats.adjust(p.ravel(), method="holm").reshape(p.shape)
    findings = []
    for (part, values), pairs in zip(measured, adjusted, strict=True):
        each = tuple(
            LineFinding(part.mean(v), _verdict(*pair), *pair)
            for v, pair in zip(values, pairs.tolist(), strict=True)
        )
        mean = part.mean(np.array([line.mean for line in each]))
        findings.append(
            Finding(part.text, setting, part.unit, mean, vote([line.verdict for line in each]), each)
        )
    return findings


def _verdict(p_for: float, p_against: float) -> Verdict:
    # Both can be small, for a lead that is real but tiny; the statement then holds.
    if p_for < ALPHA:
        return "supported"
    return "contradicted" if p_against < ALPHA else "inconclusive"
