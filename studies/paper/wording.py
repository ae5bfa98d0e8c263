"""Findings in words, shared by the terminal and the page."""

import textwrap
from collections.abc import Sequence

from heurena.problems.line import Line
from heurena.studies.paper.method import rules
from heurena.studies.paper.method.design import CLOSED, Setting
from heurena.studies.paper.method.verdicts import Claim, Finding
from heurena.studies.paper.method.watcher import TRAPPED_STEPS

_WIDTH = 110
_TIMES_CLAIM = 5
_MARKS = {"supported": "+", "contradicted": "-", "inconclusive": "?"}
_FORMATS = {"lead": "{:+z.2f}%", "share": "{:.0%}", "share difference": "{:+.0%}", "agreement": "{:.0%}"}

KEY = (
    "Each cell has the mean over the lines, a mark for each line (+ supported, - contradicted, ? "
    "inconclusive) and the verdict. For lengths, the figure is how much shorter the first-named is, in "
    "per cent of the best length found; for cycling, a share of the runs; for time, how many times faster "
    "the first-named is; for claim 6, the share of parts with the same decided verdict."
)
TIMES = (
    "As shipped, tabu search values each neighbour incrementally in a compiled loop, while the GAs run in "
    "Python and value each child in full: that ratio is what a user gets, and mostly measures the coding. "
    "Like for like, tabu search takes the same steps but calls the same full evaluation from Python: that "
    "ratio measures the work that each algorithm adds around an evaluation, and is the one to set beside "
    "the paper's 72 s against 12 s."
)
RULES = (
    "Each part is tested on each line, with repetitions as pairs: one-sided t tests of the mean (of "
    "logarithms for time), and binomial tests for shares. Holm's method keeps the error over all tests of "
    f"one claim in one setting at {rules.ALPHA:g}.",
    f"“Beats” is supported by a lead above 0, and otherwise contradicted by one below {rules.NEGLIGIBLE}%. "
    f"“Matches” is equivalence within ±{rules.SIMILAR}%, “no worse” is a loss under {rules.SIMILAR}%, "
    f"“about the same time” is within a factor of {rules.SIMILAR_TIME}, and “often” is in more than "
    f"{rules.OFTEN:.0%} of the runs. Each is contradicted when the mean is shown to lie outside.",
    "With q = 1 a search cycles if it meets a state (sequence, tabu list, best length) twice. With any q "
    f"it ends trapped if its last {TRAPPED_STEPS} states repeat an earlier stretch, step for step.",
    "A part gets the verdict of more than half of the lines, unless any line says the opposite. A claim "
    "is supported if all its parts are, and contradicted if any is.",
    "Claim 6 compares the verdicts on the parts of claims 1 and 2. A line contradicts it if any part gets "
    "opposite verdicts when open and closed, and otherwise supports it if at least half get the same "
    "decided verdict.",
)


def amount(unit: str, value: float) -> str:
    return f"{value:.3g}×" if unit == "ratio" else _FORMATS[unit].format(value)


def marks(finding: Finding) -> str:
    return "".join(_MARKS[line.verdict] for line in finding.lines)


def rows(claim: Claim) -> dict[str, list[Finding]]:
    """For each part, its findings in the order of `claim.verdicts`."""
    parts: dict[str, list[Finding]] = {}
    for finding in claim.findings:
        parts.setdefault(finding.part, []).append(finding)
    return parts


def conditions(settings: Sequence[Setting]) -> list[str]:
    sentences = [
        f"{name}: {stations} stations, {evaluations:,} evaluations, {repetitions} repetitions."
        for name, stations, evaluations, repetitions in settings
    ]
    if settings[0].repetitions < CLOSED.repetitions:
        sentences.append("This is a quick run: so few repetitions decide little. Do not cite its verdicts.")
    return sentences


def line_names(lines: Sequence[Line]) -> list[str]:
    return [f"{line.name} ({len(line.items):,} units)" for line in lines]


def terminal_text(claims: Sequence[Claim], settings: Sequence[Setting], lines: Sequence[str]) -> str:
    blocks = [[f"Lines: {', '.join(lines)}.", *conditions(settings)], [_filled(KEY)], *map(_block, claims)]
    summary = [f"Claim {claim.number}: {claim.verdict}{_elsewhere(claim)}" for claim in claims]
    if any(claim.number == _TIMES_CLAIM for claim in claims):
        blocks.append([_filled(TIMES)])
    return "\n\n".join(map("\n".join, [*blocks, summary]))


def _block(claim: Claim) -> list[str]:
    table = [["", *(f"{name}: {verdict}" for name, verdict in claim.verdicts.items())]]
    for part, findings in rows(claim).items():
        table.append([part, *(f"{amount(f.unit, f.mean):>6} {marks(f)} {f.verdict}" for f in findings)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    remarks = [_filled(f"{name}: {' '.join(said)}", "  ") for name, said in claim.remarks.items() if said]
    return [_filled(f"Claim {claim.number}. {claim.text}"), *lines, *remarks]


def _elsewhere(claim: Claim) -> str:
    others = [f"{name}: {verdict}" for name, verdict in claim.verdicts.items()][1:]
    return f" ({'; '.join(others)})" if others else ""


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=2 * indent)
