"""The end of section 4.4: on open stations, tenures and moves compare as they do on closed ones."""

from collections.abc import Sequence

from heurena.studies.paper import moves, tenure
from heurena.studies.paper.method.design import CLOSED, OPEN
from heurena.studies.paper.method.verdicts import Claim, Finding, LineFinding, Verdict, vote
from heurena.studies.paper.procedure import run_as_script

CLAIM = "Open stations behave like closed ones."


def compare(on_tenures: Claim, on_moves: Claim) -> Claim:
    parts = {"tenures compare alike": on_tenures, "moves compare alike": on_moves}
    findings = [_finding(text, claim) for text, claim in parts.items()]
    return Claim(6, CLAIM, tuple(findings), {})


def agreement(closed: Sequence[Verdict], opened: Sequence[Verdict]) -> LineFinding:
    """One opposite verdict contradicts; without any, the same decided verdict on half the parts supports."""
    decided = [pair for pair in zip(closed, opened, strict=True) if "inconclusive" not in pair]
    same = sum(first == second for first, second in decided)
    if same < len(decided):
        return LineFinding(same / len(closed), "contradicted")
    return LineFinding(same / len(closed), "supported" if 2 * same >= len(closed) else "inconclusive")


def _finding(text: str, claim: Claim) -> Finding:
    lines = tuple(map(agreement, _by_line(claim, CLOSED.name), _by_line(claim, OPEN.name)))
    mean = sum(line.mean for line in lines) / len(lines)
    return Finding(text, OPEN.name, "agreement", mean, vote([line.verdict for line in lines]), lines)


def _by_line(claim: Claim, setting: str) -> list[list[Verdict]]:
    parts = (finding.lines for finding in claim.findings if finding.setting == setting)
    return [[part.verdict for part in line] for line in zip(*parts, strict=True)]


if __name__ == "__main__":
    run_as_script(tenure.EXPERIMENT, moves.EXPERIMENT, then=compare)
