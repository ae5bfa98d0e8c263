"""Every figure of a report."""

import matplotlib

from heurena.analysis.result import Analysis
from heurena.render import rank_figures, spread_figures, trace_figures
from heurena.render.canvas import Canvas
from heurena.render.picture import Picture


def draw(analysis: Analysis) -> dict[str | None, list[Picture]]:
    """The figures for each metric, and under None those for the study as a whole."""
    canvas, traces = Canvas(analysis), analysis.traces
    pictures: dict[str | None, list[Picture]] = {}
    with matplotlib.rc_context(canvas.style()):
        for name, metric in analysis.metrics.items():
            pictures[name] = [
                *spread_figures.distributions(canvas, metric),
                *spread_figures.differences(canvas, metric),
                *rank_figures.critical_difference(canvas, metric),
            ]
        pictures[None] = [*rank_figures.quality_against_time(canvas), *rank_figures.heat_maps(canvas)]
        if traces is not None:
            for figure in (trace_figures.convergence, trace_figures.time_to_target):
                pictures[None] += [
                    picture for clock in traces.clocks for picture in figure(canvas, traces, clock)
                ]
    return pictures
