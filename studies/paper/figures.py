"""Our versions of the paper's figures 4.1 to 4.4, and two for the experiments that it reports in words."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heurena.studies.paper import choice, cycling, genetic, moves, tenure
from heurena.studies.paper.method.design import CLOSED, LONGER, MOVES, Entry, Setting, tabus
from heurena.studies.paper.method.evidence import Evidence, Floats

BySetting = Mapping[str, Sequence[Evidence]]
_STYLES = [("#0072b2", "-"), ("#d55e00", "--"), ("#009e73", "-."), ("#cc79a7", ":"), ("#555555", "-")]
_MOST_STEPS = 150


class Picture(NamedTuple):
    name: str
    claim: int
    caption: str
    png: bytes
    pdf: bytes


def pictures(evidence: BySetting, settings: Sequence[Setting]) -> Iterator[Picture]:
    """A quick run, which has no longer setting, gets the paper's four figures alone."""
    paper = [setting for setting in settings if setting.name != LONGER.name]
    caption = "Figure 4.1. The moves with tenure 10 and q = 1: mean best length on the first line."
    yield _picture("figure-4-1", 2, caption, _moves(evidence, paper))
    runs, repetition, which = cycling_example(evidence)
    for number, solver in ((2, cycling.CLASSIC), (3, cycling.PROBABILISTIC)):
        caption = f"Figure 4.{number}. The current length with tenure 3 and q = {solver['q']:g}, {which}."
        yield _picture(f"figure-4-{number}", 3, caption, _steps(runs, solver, repetition))
    caption = "Figure 4.4. Tabu search and the GAs: mean best length on the first line."
    yield _picture("figure-4-4", 5, caption, _rivals(evidence, paper))
    if LONGER.name in evidence:
        caption = "Length and cycling by tenure, with q = 1: means over all lines and repetitions."
        yield _picture("tenure", 1, caption, _tenures(evidence, settings))
        caption = "Length above the best found (%) by tenure and q: means over all lines and repetitions."
        yield _picture("tenure-and-q", 4, caption, _grids(evidence, settings))


def cycling_example(evidence: BySetting) -> tuple[Evidence, int, str]:
    """The first repetition on the first closed line that q = 1 ends trapped, whatever q = 0.8 makes of it."""
    for name in (CLOSED.name, LONGER.name):
        for runs in evidence.get(name, [])[:1]:
            for index in np.flatnonzero(runs.noted([cycling.CLASSIC], "trapped")).tolist():
                return runs, index, f"in repetition {index + 1}, the first that q = 1 ends trapped ({name})"
    return evidence[CLOSED.name][0], 0, "in repetition 1; no run with q = 1 on the first line ended trapped"


def _picture(name: str, claim: int, caption: str, figure: Figure) -> Picture:
    png, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(png, format="png", dpi=120)
        figure.set_layout_engine("none")
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Picture(name, claim, caption, png.getvalue(), pdf.getvalue())


def _panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(min(11, 3 + 3.5 * columns), 0.6 + 3 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False).tolist()
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _title(setting: Setting) -> str:
    return f"{setting.stations.capitalize()}, {setting.evaluations:,} evaluations"


def _curves(axes: Axes, runs: Evidence, solvers: Mapping[str, Entry], clock: str, times: Floats) -> None:
    for (name, solver), (colour, dashes) in zip(solvers.items(), _STYLES, strict=False):
        axes.plot(times, runs.curve(solver, clock, times), color=colour, linestyle=dashes, label=name)
    axes.set(xlabel="Evaluations" if clock == "evaluations" else "CPU seconds", ylabel="Mean best length")


def _evaluations(setting: Setting) -> Floats:
    # From a fiftieth of the budget on: the first fall from the random start would flatten all the rest.
    return np.linspace(setting.evaluations / 50, setting.evaluations, 197)


def _moves(evidence: BySetting, settings: Sequence[Setting]) -> Figure:
    figure, (panels,) = _panels(1, len(settings))
    for axes, setting in zip(panels, settings, strict=True):
        _curves(axes, evidence[setting.name][0], moves.SOLVERS, "evaluations", _evaluations(setting))
        axes.set_title(f"{setting.stations.capitalize()} stations")
    panels[0].legend(frameon=False)
    return figure


def _rivals(evidence: BySetting, settings: Sequence[Setting]) -> Figure:
    figure, panels = _panels(len(settings), 2)
    solvers = {"Tabu search": genetic.TABU} | {ga["label"]: ga for ga in genetic.GAS}
    timed = solvers | {"Tabu search, like for like": genetic.PLAIN_TABU}
    for (left, right), setting in zip(panels, settings, strict=True):
        runs = evidence[setting.name][0]
        longest = max(runs.seconds([solver]).max() for solver in timed.values())
        _curves(left, runs, solvers, "evaluations", _evaluations(setting))
        _curves(right, runs, timed, "cpu_seconds", np.geomspace(longest / 300, longest, 200))
        right.set(xscale="log", ylim=left.get_ylim(), title="The same runs by time; level once they end")
        right.xaxis.set_major_formatter("{x:g}")
        left.set_title(f"{setting.stations.capitalize()} stations")
    figure.legend(handles=panels[0][1].get_lines(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _steps(runs: Evidence, solver: Entry, repetition: int) -> Figure:
    figure, ((axes,),) = _panels(1, 1)
    notes = runs.notes(solver)[repetition]
    values = notes["values"][:_MOST_STEPS]
    axes.plot(values, color=_STYLES[0][0], marker=".", linewidth=1, label="Current sequence")
    axes.plot(np.minimum.accumulate(values), color="0.3", linestyle=":", label="Best visited")
    if solver["q"] == 1 and notes["returned"] and notes["onset"] < len(values):
        onset, period = notes["onset"], notes["period"]
        words = f"Cycle: onset {onset}, period {period}"
        axes.axvspan(onset, onset + period, color=_STYLES[1][0], alpha=0.2, linewidth=0, label=words)
    # One scale for both figures, which leaves out the first fall from the random start.
    both = [runs.notes(each)[repetition]["values"][:_MOST_STEPS] for each in cycling.EXPERIMENT.solvers]
    later = [value for path in both for value in path[min(4, len(path) - 1) :]]
    span = max(later) - min(later) or 1.0
    axes.set_ylim(min(later) - 0.08 * span, max(later) + 0.4 * span)
    axes.set(xlabel="Iteration", ylabel="Length", title=f"Tenure 3, q = {solver['q']:g}")
    axes.legend(loc="upper right", edgecolor="none", framealpha=1)
    return figure


def _tenures(evidence: BySetting, settings: Sequence[Setting]) -> Figure:
    figure, (above, below) = _panels(2, len(settings))
    for lengths, cycles, setting in zip(above, below, settings, strict=True):
        lines = evidence[setting.name]
        for move, (colour, dashes) in zip(MOVES, _STYLES, strict=False):
            searches = tenure.searches(move, tenure.TENURES)
            excess = [np.mean([runs.excess([search]) for runs in lines]) for search in searches]
            shares = [
                100 * np.mean([runs.noted([search], "returned") for runs in lines]) for search in searches
            ]
            for axes, values in ((lengths, excess), (cycles, shares)):
                axes.plot(tenure.TENURES, values, color=colour, linestyle=dashes, marker=".", label=move)
        lengths.set_title(_title(setting))
        cycles.set(xlabel="Tenure", ylim=(-3, 103))
    above[0].set_ylabel("Length above the best found (%)")
    below[0].set_ylabel("Runs that cycle (%)")
    below[0].legend(frameon=False)
    return figure


def _grids(evidence: BySetting, settings: Sequence[Setting]) -> Figure:
    figure, panels = _panels(len(choice.MOVES), len(settings))
    for row, move in zip(panels, choice.MOVES, strict=True):
        for axes, setting in zip(row, settings, strict=True):
            searches, lines = tabus([move], choice.TENURES, choice.QS), evidence[setting.name]
            means = [np.mean([runs.excess([search]) for runs in lines]) for search in searches]
            grid = np.reshape(means, (len(choice.TENURES), len(choice.QS)))
            axes.imshow(grid, cmap="Oranges", aspect="auto", vmax=grid.max() + 0.6 * np.ptp(grid))
            for (y, x), mean in np.ndenumerate(grid):
                axes.text(x, y, f"{mean:.2f}", ha="center", va="center", fontsize=9)
            axes.set_xticks(range(len(choice.QS)), [f"{q:g}" for q in choice.QS])
            axes.set_yticks(range(len(choice.TENURES)), list(map(str, choice.TENURES)))
            axes.set(xlabel="q", ylabel="Tenure")
            axes.set_title(f"{_title(setting)}: {move}", fontsize=10)
    return figure
