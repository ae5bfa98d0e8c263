"""The worker-movement chart: position along the line across, launches downward."""

from __future__ import annotations

import io
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from heurena.problems.line.bounds.timing import Floats
from heurena.problems.line.plan.lettering import label, one_glyph_warning, text_style
from heurena.problems.line.plan.movements import Movements
from heurena.problems.line.plan.wording import number

if TYPE_CHECKING:
    from heurena.problems.line.model import Line

# Beyond this many launches single units would merge, so each worker's range is drawn as a band.
_MOST_DRAWN_SINGLY = 120
_BAND_ROWS = 100
_STATIONS_ACROSS = 30
_MOST_STRIPS = 10
_MOST_LANES = 12
_COLOURS = ("#0072b2", "#d55e00", "#009e73")


def chart_files(line: Line, movements: Movements) -> dict[str, bytes]:
    """The chart as PNG and PDF."""
    figure, files = chart(line, movements), {}
    with one_glyph_warning():
        for kind in ("png", "pdf"):
            picture = io.BytesIO()
            figure.savefig(
                picture, format=kind, dpi=130, metadata={"CreationDate": None} if kind == "pdf" else {}
            )
            figure.set_layout_engine("none")
            files[kind] = picture.getvalue()
    return files


def chart(line: Line, movements: Movements) -> Figure:
    """A long line is folded into strips, one below the other."""
    launches, stations = movements.starts.shape
    strips = np.array_split(np.arange(stations), min(math.ceil(stations / _STATIONS_ACROSS), _MOST_STRIPS))
    singly = launches <= (_MOST_DRAWN_SINGLY if len(strips) <= 3 else _MOST_DRAWN_SINGLY // 4)
    height = 1.2 + max(2.0, 0.15 * launches) if singly else 1.2 + max(1.8, 6 / len(strips))
    width = min(max(8.5, 2 + 0.5 * len(strips[0])), 26)
    figure = Figure(figsize=(width, 0.9 + height * len(strips)), layout="constrained")
    for axes, strip in zip(figure.subplots(len(strips), squeeze=False)[:, 0], strips, strict=True):
        _draw_strip(axes, line, movements, slice(strip[0], strip[-1] + 1), singly=singly)
    key = (
        "Solid: work on a unit. Dotted: walking back."
        if singly
        else "Bands: the stretch that each worker covers."
    )
    limits = "Bars above: station limits."
    title = f"{label(line.name, 60) or 'Line'}: length {number(float(movements.finishes.max()))}"
    figure.suptitle(title, fontsize=13, **text_style([line.name]))
    figure.supxlabel(f"Position along the line\n{key} {limits}", fontsize=10)
    return figure


def draw_line(axes: Axes, line: Line, movements: Movements) -> None:
    """The whole line on given axes, with as much detail as their height allows."""
    rows = axes.bbox.height / axes.figure.dpi / 0.11
    _draw_strip(axes, line, movements, slice(None), singly=len(movements.models) <= rows)
    axes.set_xlabel("Position along the line")


def _draw_strip(axes: Axes, line: Line, movements: Movements, stations: slice, *, singly: bool) -> None:
    """Draw some consecutive stations."""
    starts, finishes = movements.starts[:, stations], movements.finishes[:, stations]
    colours = [_COLOURS[station % len(_COLOURS)] for station in range(len(line.open))][stations]
    style = text_style([*line.data.models, *line.data.stations])
    if singly:
        _draw_units(axes, starts, finishes, colours)
        names = [f"{row}  {label(line.data.models[m])}" for row, m in enumerate(movements.models, start=1)]
        axes.set_yticks(range(1, len(names) + 1), names, fontsize=8, **style)
    else:
        _draw_bands(axes, starts, finishes, colours)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    lefts, rights = starts.min(axis=0), finishes.max(axis=0)
    height = _draw_limits(axes, lefts, rights, colours)
    names = [label(name) for name in line.data.stations[stations]]
    _name_stations(axes, (lefts + rights) / 2, names, colours, style).tick_params(length=0, pad=height + 2)
    for cycle in range(1, line.options.cycles if line.options.cycles <= 20 else 0):
        axes.axhline(cycle * len(line.items) + 0.5, color="0.4", linewidth=0.6, linestyle="--")
    axes.set_ylim(len(starts) + 0.5, 0.5)
    axes.set_ylabel("Launch")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_units(axes: Axes, starts: Floats, finishes: Floats, colours: list[str]) -> None:
    rows = np.broadcast_to(np.arange(1.0, len(starts) + 1)[:, None], starts.shape)
    begun, ended = np.stack([starts, rows], axis=-1), np.stack([finishes, rows], axis=-1)
    work = np.stack([begun, ended], axis=2).reshape(-1, 2, 2)
    walks = np.stack([ended[:-1], begun[1:]], axis=2).reshape(-1, 2, 2)
    axes.add_collection(LineCollection(list(walks), colors=colours, linewidths=0.6, linestyles=":"))
    axes.add_collection(LineCollection(list(work), colors=colours, linewidths=2.4, capstyle="butt"))


def _draw_bands(axes: Axes, starts: Floats, finishes: Floats, colours: list[str]) -> None:
    edges = np.unique(np.linspace(0, len(starts), _BAND_ROWS + 1).astype(int))
    lefts = np.repeat(np.minimum.reduceat(starts, edges[:-1]), 2, axis=0)
    rights = np.repeat(np.maximum.reduceat(finishes, edges[:-1]), 2, axis=0)
    rows = np.repeat(edges + 0.5, 2)[1:-1]
    around = np.append(rows, rows[::-1])
    bands = [np.column_stack([outline, around]) for outline in np.vstack([lefts, rights[::-1]]).T]
    axes.add_collection(PolyCollection(bands, facecolors=colours, linewidths=0, alpha=0.6))


def _draw_limits(axes: Axes, lefts: Floats, rights: Floats, colours: list[str]) -> float:
    """Lines at each station's ends, and above the chart a bar between them. Returns the bars' height."""
    across = axes.get_xaxis_transform()
    axes.vlines(np.append(lefts, rights), 0, 1, transform=across, colors="0.7", linewidths=0.5, zorder=0)
    # Open stations overlap, so their bars take turns on as many lanes as keep them apart.
    apart = (n for n in range(1, _MOST_LANES) if (lefts[n:] >= rights[:-n] * (1 - 1e-9)).all())
    lanes = next(apart, _MOST_LANES)
    for lane in range(lanes):
        raised = across + ScaledTranslation(0, (3 + 3 * lane) / 72, axes.figure.dpi_scale_trans)
        bars = [[(left, 1), (right, 1)] for left, right in zip(lefts, rights, strict=True)][lane::lanes]
        style: dict[str, Any] = {
            "colors": colours[lane::lanes],
            "linewidths": 2,
            "transform": raised,
            "clip_on": False,
        }
        axes.add_collection(LineCollection(bars, **style), autolim=False)
    margin = 0.005 * (rights.max() - lefts.min()) or 1.0
    axes.set_xlim(lefts.min() - margin, rights.max() + margin)
    return 3 + 3 * lanes


def _name_stations(
    axes: Axes, middles: Floats, names: list[str], colours: list[str], style: dict[str, Any]
) -> Any:
    """Names stand upright where they would collide, and are thinned out where they still would."""
    first, last = axes.get_xlim()
    points = (middles - first) / (last - first) * axes.bbox.width / axes.figure.dpi * 72
    upright = len(points) > 1 and np.diff(points).min() < 7 * max(map(len, names))
    shown = _spaced(points, 9)
    top = axes.secondary_xaxis("top")
    top.set_xticks(middles[shown], [names[k] for k in shown], fontsize=8, rotation=90 * upright, **style)
    top.spines["top"].set_visible(False)
    for text, k in zip(top.get_xticklabels(), shown, strict=True):
        text.set_color(colours[k])
    return top


def _spaced(places: Floats, room: float) -> list[int]:
    kept: list[int] = []
    for index in np.argsort(places, kind="stable").tolist():
        if not kept or places[index] - places[kept[-1]] >= room:
            kept.append(index)
    return kept
