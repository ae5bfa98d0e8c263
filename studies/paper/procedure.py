"""Making the runs of all the experiments, and judging them."""

import argparse
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import heurena
from heurena.output import OutputFolder
from heurena.problems.line import Line
from heurena.studies.paper import wording
from heurena.studies.paper.method import design
from heurena.studies.paper.method.design import CLOSED, LONGER, OPEN, Setting
from heurena.studies.paper.method.evidence import Evidence
from heurena.studies.paper.method.rules import Experiment
from heurena.studies.paper.method.verdicts import Claim, judge
from heurena.studies.paper.reproduction import Reproduction


class Outcome(NamedTuple):
    claims: list[Claim]
    settings: list[Setting]
    lines: list[Line]
    evidence: dict[str, list[Evidence]]
    machines: list[dict[str, Any]]


def reproduce(
    out: str | os.PathLike[str] | None = None,
    *,
    line: str | os.PathLike[str] | None = None,
    options: Mapping[str, Any] | None = None,
    quick: bool = False,
    jobs: int | None = None,
    progress: bool = True,
) -> Reproduction:
    """Run the paper's experiments and judge its claims.

    Args:
        out: The folder for the runs, the page and the figures; runs already there are reused.
        line: A line file to use in place of the built-in and the generated lines.
        options: Options of problem `line`.
        quick: One line, few repetitions and no longer runs.
        jobs: Worker processes; by default one for each physical core.
        progress: Whether to say on standard error how far the runs are.
    """
    # Not at the top, since each experiment is also a script that imports this module.
    from heurena.studies.paper import choice, cycling, genetic, moves, stations, tenure

    experiments = [module.EXPERIMENT for module in (tenure, moves, cycling, choice, genetic)]
    outcome = _carry_out(experiments, out, line, options, quick=quick, jobs=jobs, progress=progress)
    outcome.claims.append(stations.compare(*outcome.claims[:2]))
    reproduction = Reproduction(*outcome)
    if out is not None:
        reproduction.write(out)
    return reproduction


def run_as_script(*experiments: Experiment, then: Callable[..., Claim] | None = None) -> None:
    """Run only these experiments and print their claims, with any that `then` draws from them."""
    parser = argparse.ArgumentParser(description="Run one experiment of the 1994 paper.")
    parser.add_argument("--line", metavar="FILE", help="your own line, in place of the generated ones")
    parser.add_argument("--out", metavar="DIR", help="keep the runs here, and reuse those that are")
    parser.add_argument("--jobs", metavar="N", type=int, help="worker processes")
    parser.add_argument("--quick", action="store_true", help="one line and few repetitions")
    given = parser.parse_args()
    try:
        outcome = _carry_out(experiments, given.out, given.line, {}, quick=given.quick, jobs=given.jobs)
    except heurena.InputError as error:
        parser.exit(2, f"Error: {error}\n")
    claims = [*outcome.claims, then(*outcome.claims)] if then else outcome.claims
    print(wording.terminal_text(claims, outcome.settings, wording.line_names(outcome.lines)))


def _carry_out(
    experiments: Sequence[Experiment],
    out: str | os.PathLike[str] | None,
    line: str | os.PathLike[str] | None,
    options: Mapping[str, Any] | None,
    *,
    quick: bool,
    jobs: int | None,
    progress: bool = True,
) -> Outcome:
    if out is not None:
        OutputFolder.check(out)
    usual = [
        each._replace(repetitions=design.QUICK_REPETITIONS) if quick else each for each in (CLOSED, OPEN)
    ]
    plan = [(experiments, usual)]
    if not quick and (longer := [each for each in experiments if each.longer]):
        plan.append((longer, [LONGER]))
    kinds = {
        kind: design.lines(line, options or {}, kind)[: 1 if quick else None] for kind in ("closed", "open")
    }
    evidence: dict[str, list[Evidence]] = {}
    for chosen, settings in plan:
        study = study_of(chosen, settings, kinds)
        folder = None if out is None else Path(out, study.name)
        results = study.run(folder, jobs=jobs, progress=progress, report=False)
        found = iter(_evidence(results))
        evidence |= {setting.name: [next(found) for _ in kinds[setting.stations]] for setting in settings}
    claims = [
        judge(each, {name: lines for name, lines in evidence.items() if each.longer or name != LONGER.name})
        for each in experiments
    ]
    every_setting = [setting for _, settings in plan for setting in settings]
    return Outcome(claims, every_setting, kinds["closed"], evidence, results.machines)


def study_of(
    experiments: Sequence[Experiment], settings: Sequence[Setting], kinds: Mapping[str, Sequence[Line]]
) -> heurena.Study:
    """One study for experiments and settings of one budget, so that a run which several need is made once."""
    solvers = {solver["label"]: solver for experiment in experiments for solver in experiment.solvers}
    instances = [
        {"problem": line, "label": f"line {number}, {setting.stations}"}
        for setting in settings
        for number, line in enumerate(kinds[setting.stations], start=1)
    ]
    return heurena.Study(
        name=f"{settings[0].evaluations}-evaluations",
        seed=design.SEED,
        repetitions=settings[0].repetitions,
        budget={"evaluations": settings[0].evaluations},
        instances=instances,
        solvers=list(solvers.values()),
    )


def _evidence(results: heurena.StudyResults) -> list[Evidence]:
    if len(failures := results.failures):
        first = failures.iloc[0]
        raise heurena.RunFailed(
            f"{len(failures):,} runs failed, so no claim is judged. The first: {first['solver']} on "
            f"{first['instance']}: {first['error']}"
        )
    traces = dict(iter(results.traces.groupby("instance")))
    return [Evidence(runs, traces[label]) for label, runs in results.runs.groupby("instance", sort=False)]
