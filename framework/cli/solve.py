"""`heurena solve`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import heurena
from heurena.cli import flags
from heurena.output import OutputFolder
from heurena.words import join_words

if TYPE_CHECKING:
    from heurena import Result


def command(
    problem: flags.ProblemName,
    instance: flags.Instance = None,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="By default, the problem's own.")] = None,
    settings: flags.Settings = None,
    options: flags.Options = None,
    plugins: flags.Plugins = None,
    evaluations: Annotated[int | None, typer.Option(metavar="N", help="Limit on evaluations.")] = None,
    cpu_seconds: Annotated[float | None, typer.Option(metavar="S", help="Limit on CPU time.")] = None,
    wall_seconds: Annotated[float | None, typer.Option(metavar="S", help="Limit on clock time.")] = None,
    target: Annotated[float | None, typer.Option(metavar="X", help="Stop at this objective.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the run.")] = 1,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the solution's files here.")] = None,
    as_json: flags.AsJson = False,
) -> None:
    """Solve one instance; with no limit given, in at most a few seconds."""
    if out is not None:
        OutputFolder.check(out)
    with flags.printing_aside():
        result = heurena.solve(
            problem,
            instance,
            solver=solver,
            parameters=flags.key_values(settings, "--set"),
            options=flags.key_values(options, "--option"),
            plugins=plugins or (),
            evaluations=evaluations,
            cpu_seconds=cpu_seconds,
            wall_seconds=wall_seconds,
            target=target,
            seed=seed,
        )
        answer = result.to_json() if as_json else _describe(result)
    if isinstance(answer, str):
        print(answer)
    else:
        flags.print_json(answer)
    if out is not None:
        with flags.printing_aside():
            result.write(out)
        print(f"Files are in {out}", file=sys.stderr)
    if result.status == "infeasible":
        raise typer.Exit(1)


def _describe(result: "Result") -> str:
    best, is_point = result.problem.best_known, isinstance(result.problem, heurena.VectorProblem)
    beside = "" if best is None else f" (best known: {best:.12g})"
    count = "an unknown number of" if result.evaluations is None else f"{result.evaluations:,}"
    unit = "evaluation" if result.evaluations == 1 else "evaluations"
    lines = [
        f"Instance:  {result.problem.name}",
        f"Solver:    {result.solver}, {count} {unit} in {result.cpu_seconds:.3g} CPU seconds",
        f"Objective: {result.objective:.12g}{beside}",
        f"{'Point:   ' if is_point else 'Sequence:'}  {join_words(result.sequence)}",
    ]
    if result.status == "infeasible":
        lines[2] = f"Violation: {result.violation:.6g}; no feasible solution was found"
    elif result.front:
        points = f"{len(result.front):,} point{'s' * (len(result.front) > 1)}"
        thinned = "; it outgrew its limit, and was thinned evenly" * bool(result.thinned)
        lines[2:] = [f"Front:     {points} in {', '.join(result.front.goals.titles())}{thinned}"]
    elif is_point and result.problem.optimum is not None:
        lines.insert(3, f"Error:     {abs(result.objective - result.problem.optimum):.3g}")
    if result.wasted:
        lines.insert(2, f"Wasted:    {result.wasted:,} evaluations, in which the objective failed")
    if "optimal" in result.notes:
        proven = f"proven, by {result.notes['method']}" if "method" in result.notes else "proven"
        lines.insert(3, f"Optimal:   {proven if result.notes['optimal'] else 'not proven within the budget'}")
    lines[:0] = heurena.hook(result.problem, "what_was_read")().get("text", ())
    return "\n\n".join(filter(None, ["\n".join(lines), result.explanation.text()]))
