"""The length that each group of stations needs under any sequence.

With an early start, a station needs the launch interval plus its largest sum of consecutive overruns
(time − interval). A late start never needs less, so the floors hold for both.
"""

import numpy as np

from heurena.problems.line.bounds.timing import Floats, Timing


def group_floors(timing: Timing) -> Floats:
    """A lower bound for each group, in ticks."""
    made, firsts = timing.demands > 0, timing.firsts
    overruns = np.repeat(timing.times - timing.interval, timing.demands, axis=0)
    alone = timing.interval + np.array([_least_peak(np.sort(column)) for column in overruns.T])
    # The unit that opens the worst stretch was worked on upstream, and the one that ends it goes on.
    heads, tails = timing.heads[made], timing.tails[made]
    through = heads.min(axis=0) + alone + tails.min(axis=0)
    one_unit = (heads + timing.times[made] + tails).max(axis=0)
    # Either stretch can be drawn out by whole cycles at one station.
    growth = (timing.cycles - 1) * np.maximum(timing.excess, 0)
    floors: Floats = np.maximum.reduceat(np.maximum(through, one_unit) + growth, firsts)
    whole = timing.interval == round(timing.interval) and (timing.times == np.rint(timing.times)).all()
    return np.ceil(floors * (1 - 1e-12)) if whole else floors


def _least_peak(rising: Floats) -> float:
    """No order of these sorted overruns keeps every sum of consecutive ones below this."""
    return max(float(rising[-1]), _between_light_units(rising), _between_heavy_units(rising))


def _between_light_units(rising: Floats) -> float:
    """The q lightest units cut the others into at most q + 1 stretches; one has at least the mean."""
    others = np.cumsum(rising[::-1])[::-1]
    peak = float((others / np.arange(1, len(rising) + 1)).max())
    # A stretch may be empty, and then says nothing about a peak below zero.
    return peak if peak > 0 else -np.inf


def _between_heavy_units(rising: Floats) -> float:
    """The h heaviest units mark off h − 1 stretches, each from one of them to the next."""
    if len(rising) < 2:
        return -np.inf
    falling, heavy = rising[::-1], np.arange(2, len(rising) + 1)
    others = len(rising) - heavy
    relief = np.append(0.0, np.cumsum(np.minimum(rising, 0)))
    # Together the stretches hold each heavy unit twice, except the outer two, and each other at most once.
    mean = (2 * np.cumsum(falling)[1:] - falling[0] - falling[1] + relief[others]) / (heavy - 1)
    # The shortest holds at most its share of the others.
    shortest = falling[:-1] + falling[1:] + relief[others // (heavy - 1)]
    return float(max(mean.max(), shortest.max()))
