"""`heurena evaluate`."""

import math
from typing import Annotated

import typer

import heurena
from heurena.cli import flags


def command(
    problem: flags.ProblemName,
    sequence: Annotated[
        str,
        typer.Option(help='In the instance\'s own names, as in "A C A"; or a file, such as a .tour or .sln.'),
    ],
    instance: flags.Instance = None,
    options: flags.Options = None,
    plugins: flags.Plugins = None,
    as_json: flags.AsJson = False,
) -> None:
    """Score a given sequence."""
    from heurena.core.objectives import as_objective, as_vector, as_violation
    from heurena.core.problem import goals_of
    from heurena.hooks.finding import check_hooks, given_hook, hook
    from heurena.loading.registry import load_plugins
    from heurena.loading.solving import as_solution

    with flags.printing_aside():
        load_plugins(plugins or ())
        loaded = heurena.load(problem, instance, **flags.key_values(options, "--option"))
        check_hooks([loaded])
        solution = as_solution(loaded, sequence)
        value, names, goals = loaded.evaluate(solution), loaded.to_list(solution), goals_of(loaded)
        values = as_vector(value, goals).tolist() if goals else [as_objective(value)]
        measures, read = hook(loaded, "measures_of")(solution), hook(loaded, "what_was_read")()
        constraints = given_hook(loaded, "violation")
        violation = as_violation(constraints(solution)) if constraints else None
    if as_json:
        finite = [each if math.isfinite(each) else None for each in values]
        answer: dict[str, object] = {
            "read": read,
            **({"objectives": finite} if goals else {"objective": finite[0]}),
            "sequence": names,
            "measures": measures,
        }
        if violation is not None:
            answer["violation"] = violation if math.isfinite(violation) else None
        flags.print_json({key: value for key, value in answer.items() if value != {}})
        return
    if goals:
        print(
            "Objectives:", ", ".join(f"{name} {x:.12g}" for name, x in zip(goals.names, values, strict=True))
        )
    else:
        print(f"Objective: {values[0]:.12g}")
    if violation is not None:
        print(f"Violation: {violation:.6g} ({'not ' * bool(violation)}feasible)")
    if measures:
        print("Measures: ", ", ".join(f"{name} {value:.12g}" for name, value in measures.items()))
    for line in read.get("text", ()):
        print(line)
