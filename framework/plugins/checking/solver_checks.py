"""Which runs a solver is put through, and what their outcomes mean."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import takewhile

from heurena.core.budget import Budget
from heurena.core.problem import Problem
from heurena.core.solver import Solver
from heurena.core.vector import VectorProblem
from heurena.errors import InputError, InputWarning
from heurena.hooks.finding import hook
from heurena.loading.solving import check_pair
from heurena.plugins.checking import centre_bias
from heurena.plugins.checking.advice import SEED_UNUSED
from heurena.plugins.checking.report import CheckReport, Fault, Finding
from heurena.plugins.checking.solver_trials import Outcome, evaluation_seconds, limits, watched_run
from heurena.plugins.checking.trial_process import Crashed, Overdue, TrialProcess

_SHORT = {"cpu_seconds": 0.3, "wall_seconds": 1.0}
# For a solver whose set-up takes longer than that.
_PATIENT = {"cpu_seconds": 3.0, "wall_seconds": 6.0}
_GRACE_SECONDS = 1.5
# One pair of hash seeds leaves a small set in the same order too often.
_HASH_SEEDS = (1, 2, 3)


def refusal(problem: Problem, solver: Solver, budget: Budget) -> InputError | None:
    """Why the solver declines this instance or budget, if it does."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            check_pair(problem, solver, budget)
    except InputError as error:
        return error
    return None


def first_budgets(solver: Solver) -> list[Budget]:
    """Both kinds of limit, time alone, and evaluations alone. A solver must take one of them."""
    # A program's pace cannot be measured, so it is asked for little.
    evaluations = 20_000 if solver.counts_evaluations else 500
    both = Budget.model_validate(_SHORT | {"evaluations": evaluations})
    return [both, Budget.model_validate(_SHORT), Budget(evaluations=evaluations // 10)]


class SolverCheck:
    def __init__(self, problem: Problem, solver: Solver, plugins: Sequence[str]) -> None:
        self._subject, self._plugins = (problem, solver), plugins
        self._passed: list[str] = []
        self._skipped: list[str] = []
        self._notes: list[str] = []
        self._findings: dict[str, Finding] = {}
        self._grace = _GRACE_SECONDS

    def report(self, subject: str) -> CheckReport:
        try:
            self._try()
        except Fault as fault:
            self._note(fault)
        except Crashed as crash:
            self._note(Fault("crash", *crash.args))
        except Overdue:
            self._note(Fault("problem-hangs", "Loading and one evaluation did not end in time."))
        return CheckReport(
            subject,
            tuple(self._passed),
            tuple(self._skipped),
            tuple(self._findings.values()),
            tuple(self._notes),
        )

    def _try(self) -> None:
        with self._process(_HASH_SEEDS[0]) as process:
            self._grace += 5 * process.call(evaluation_seconds, allowance=60)
            probe = self._try_time_limits(process)
            budget = self._counted_budget(probe)
            if budget:
                first, other_seed, again = (self._run(process, budget, seed) for seed in (1, 2, 1))
        self._passed += ["Its solutions are valid.", "It ends when its budget is spent."]
        if self._subject[1].counts_evaluations and not self._findings:
            self._passed.append("It never calls the problem's `evaluate` past the run.")
        if budget:
            self._compare([first, again], budget)
            if first.last_step == other_seed.last_step:
                self._notes.append(SEED_UNUSED)
        if isinstance(self._subject[0], VectorProblem) and not hook(self._subject[0], "has_front"):
            self._try_centre(probe)

    def _try_centre(self, probe: Outcome) -> None:
        """With as many evaluations as the solver makes in about a third of a second."""
        solver, pace = self._subject[1], probe.evaluations / max(probe.cpu_seconds, 1e-6)
        evaluations = next((count for count in (4000, 2000, 1000) if count < pace / 3), 500)
        budget, errors = Budget(evaluations=evaluations, cpu_seconds=3), []
        if solver.counts_evaluations and not refusal(centre_bias.trial_function(), solver, budget):
            with self._process(_HASH_SEEDS[0]) as process, suppress(Overdue):
                trial = partial(process.call, centre_bias.errors_of_pair, allowance=10 + self._grace)
                errors = list(takewhile(bool, (trial(number, budget) for number in range(centre_bias.PAIRS))))
        if len(errors) == centre_bias.PAIRS:
            self._passed.append(centre_bias.judged(errors, evaluations))
        else:
            self._skipped.append(
                "A bias to the centre: the solver does not run, or too slowly, on the trial's functions."
            )

    def _try_time_limits(self, process: TrialProcess) -> Outcome:
        *timed, untimed = first_budgets(self._subject[1])
        budgets = [budget for budget in timed if not refusal(*self._subject, budget)]
        if not budgets:
            self._skipped.append("Time limits, which the solver declines.")
            budgets = [untimed]
        try:
            outcomes = [self._run(process, budget, 0) for budget in budgets]
            if all(outcome.found for outcome in outcomes):
                return outcomes[0]
        except Fault as fault:
            # A program fails if it has printed nothing by the limit, and it may only be slow to start.
            if fault.finding.kind != "no-solution":
                raise
        patient = budgets[0].model_copy(update=_PATIENT)
        if not (outcome := self._run(process, patient, 0)).found:
            raise Fault("never-evaluates", f"No whole solution was evaluated, given {limits(patient)}.")
        return outcome

    def _counted_budget(self, probe: Outcome) -> Budget | None:
        """A budget of evaluations alone that the solver spends quickly: only such a run must repeat."""
        in_time = probe.stopped == "finished" and probe.cpu_seconds < 0.15
        counted = self._subject[1].counts_evaluations
        most = first_budgets(self._subject[1])[0].evaluations
        budget = Budget(evaluations=probe.evaluations // 2 or 1 if counted and not in_time else most)
        if refusal(*self._subject, budget):
            reason = "the solver declines a budget of evaluations alone"
        elif probe.stopped != "finished" and not counted:
            reason = "the run was ended by the clock"
        elif probe.evaluations < 4 and counted and not in_time and probe.cpu_seconds > 0.25:
            reason = "the solver is too slow here; try a smaller --instance"
        else:
            self._grace += 3 * probe.wall_seconds
            return budget
        self._skipped.append(f"Whether one seed gives one result: {reason}.")
        return None

    def _compare(self, outcomes: list[Outcome], budget: Budget) -> None:
        """Compare two runs of one process with first runs of others, and tell the causes apart."""
        fresh = [self._fresh_run(hash_seed, budget) for hash_seed in _HASH_SEEDS[1:]]
        other = next((run for run in (*outcomes, *fresh) if run.course != fresh[0].course), None)
        if other is None:
            self._passed.append("One seed gives one result, in the same process and in others.")
            return
        if any(self._fresh_run(_HASH_SEEDS[1], budget).course != fresh[0].course for _ in range(2)):
            kind, where = "unseeded", "from one run to the next"
        elif any(run.course != fresh[0].course for run in (*fresh, self._fresh_run(_HASH_SEEDS[0], budget))):
            kind, where = "hash-order", "with PYTHONHASHSEED"
        else:
            kind, where = "keeps-state", "after earlier runs in the same process"
        a, b = fresh[0].objective, other.objective
        seen = f"objective {a:.12g}, then {b:.12g}" if a != b else "the same objective by another way"
        raise Fault(kind, f"Results differ under one seed, {where}: {seen}, given {limits(budget)}.")

    def _fresh_run(self, hash_seed: int, budget: Budget) -> Outcome:
        with self._process(hash_seed) as process:
            return self._run(process, budget, 1)

    def _run(self, process: TrialProcess, budget: Budget, seed: int) -> Outcome:
        allowance = (budget.wall_seconds or 3) + self._grace
        try:
            outcome = process.call(watched_run, budget, seed, allowance=allowance)
        except Overdue:
            if "called" not in process.events:
                self._note(Fault("never-evaluates", f"Nothing was evaluated in {allowance:.1f} seconds."))
            evidence = f"Given {limits(budget)}, the solver was still running after {allowance:.1f} seconds."
            raise process.events.get("suspicion", Fault("ignores-budget", evidence)) from None
        finally:
            if place := process.events.get("uncounted"):
                evidence = f"The problem's `evaluate` is called directly, in {place}."
                self._note(Fault("uncounted-evaluations", evidence))
        if budget.cpu_seconds and outcome.cpu_seconds > budget.cpu_seconds + self._grace:
            evidence = f"Given {limits(budget)}, the solver took {outcome.cpu_seconds:.1f} CPU seconds."
            raise Fault("ignores-budget", evidence)
        return outcome

    def _process(self, hash_seed: int) -> TrialProcess:
        return TrialProcess(self._subject, self._plugins, hash_seed)

    def _note(self, fault: Fault) -> None:
        self._findings.setdefault(fault.finding.kind, fault.finding)
