"""Making the runs of all the experiments, and judging them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import heurena
from heurena.output import OutputFolder
from heurena.problems.line import Line
from heurena.studies.paper import choice, cycling, design, genetic, moves, stations, tenure
from heurena.studies.paper.design import CLOSED, LONGER, OPEN, Setting
from heurena.studies.paper.evidence import Evidence
from heurena.studies.paper.reproduction import Reproduction
from heurena.studies.paper.rules import Experiment
from heurena.studies.paper.verdicts import judge

EXPERIMENTS = [module.EXPERIMENT for module in (tenure, moves, cycling, choice, genetic)]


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
    if out is not None:
        OutputFolder.check(out)
    plan = [(EXPERIMENTS, [CLOSED, OPEN]), ([each for each in EXPERIMENTS if each.longer], [LONGER])]
    if quick:
        plan = [
            (EXPERIMENTS, [each._replace(repetitions=design.QUICK_REPETITIONS) for each in (CLOSED, OPEN)])
        ]
    kinds = {
        kind: design.lines(line, options or {}, kind)[: 1 if quick else None] for kind in ("closed", "open")
    }
    evidence: dict[str, list[Evidence]] = {}
    for experiments, settings in plan:
        study = study_of(experiments, settings, kinds)
        folder = None if out is None else Path(out, study.name)
        results = study.run(folder, jobs=jobs, progress=progress, report=False)
        found = iter(_evidence(results))
        evidence |= {setting.name: [next(found) for _ in kinds[setting.stations]] for setting in settings}
    claims = [
        judge(each, {name: lines for name, lines in evidence.items() if each.longer or name != LONGER.name})
        for each in EXPERIMENTS
    ]
    claims.append(stations.compare(claims[0], claims[1]))
    every_setting = [setting for _, settings in plan for setting in settings]
    reproduction = Reproduction(claims, every_setting, kinds["closed"], evidence, results.machines)
    if out is not None:
        reproduction.write(out)
    return reproduction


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
