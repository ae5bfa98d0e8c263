"""A plan in words and tables, shared by the terminal and the page."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from decimal import ROUND_CEILING, Context, Decimal
from typing import TYPE_CHECKING

from heurena.words import join_words

if TYPE_CHECKING:
    from heurena.problems.line.plan.plan import Plan
    from heurena.problems.line.plan.records import Saving, Station

RIVALS = {"batch": "Batch order", "current": "Current sequence"}
HEADINGS = ("Station", "Kind", "From", "To", "Length", "Idle time", "Mean load", "Growth per cycle")
_MOST_NAMED = 3
_SLIGHT = 0.01


def number(value: float) -> str:
    """Two decimals at most, or three significant digits for a value below 1."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percentage(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def summary(plan: Plan) -> list[tuple[str, str]]:
    """The headline figures, each with its label."""
    rows = [("Line length", number(plan.length))]
    rows += [(RIVALS[key], _saving(saving)) for key, saving in plan.savings.items()]
    gap = f"gap {percentage(plan.gap)}: no sequence can save more than that"
    rows += [
        ("Lower bound", f"{number(plan.lower_bound)} ({gap if plan.gap else 'gap 0: this plan is optimal'})")
    ]
    line, options = plan.line, plan.line.options
    source = "" if _interval_given(plan) else " (the default: the mean load of all stations)"
    rows += [("Launch interval", number(line.launch_interval) + source)]
    cycles = "1 cycle" if options.cycles == 1 else f"{options.cycles:,} cycles"
    return [*rows, ("Rules", f"{options.start} start, conveyor speed {options.speed:g}, {cycles}")]


def station_rows(plan: Plan) -> list[tuple[str, ...]]:
    """Cells under `HEADINGS`."""
    return [
        (
            station.name,
            "open" if station.open else "closed",
            *map(number, (station.start, station.end, station.length, station.idle_time, station.mean_load)),
            f"+{number(station.growth)}" if station.growth else "",
        )
        for station in plan.stations
    ]


def footnotes(plan: Plan) -> list[str]:
    notes = []
    if plan.line.shares.any():
        notes.append("Open stations share space, so their lengths may add up to more than the line's.")
    if any(station.growth for station in plan.stations):
        notes.append(
            "Warning: a station with growth is overloaded: its mean load exceeds the launch interval."
        )
    return notes


def concerns(plan: Plan) -> list[str]:
    """At most one sentence or two on overload, however many stations it touches, and one on a loss."""
    overloaded = sorted((s for s in plan.stations if s.growth), key=lambda station: -station.growth)
    found = [_overload(plan, overloaded)] if overloaded else []
    for key, saving in plan.savings.items():
        if saving.amount < 0:
            found.append(
                f"{RIVALS[key]} needs a line {number(-saving.amount)} shorter than this plan does. "
                "Use that, or search for longer."
            )
    return found


def terminal_text(plan: Plan) -> str:
    headline = [f"{label + ':':<18}{value}" for label, value in summary(plan)]
    rows = [HEADINGS, *((join_words([name]), *cells) for name, *cells in station_rows(plan))]
    if not any(station.growth for station in plan.stations):
        rows = [row[:-1] for row in rows]
    notes = [textwrap.fill(note, 100) for note in footnotes(plan)]
    return "\n".join([*headline, "", *_aligned(rows), *notes])


def _saving(saving: Saving) -> str:
    if not saving.amount:
        return f"{number(saving.length)} (the same as this plan)"
    verb = "saves" if saving.amount > 0 else "is longer by"
    change = f"{number(abs(saving.amount))}, or {percentage(abs(saving.share))}"
    return f"{number(saving.length)} (this plan {verb} {change})"


def _overload(plan: Plan, overloaded: list[Station]) -> str:
    interval, worst = plan.line.launch_interval, overloaded[0]
    names = ", ".join(join_words([station.name]) for station in overloaded[:_MOST_NAMED])
    if len(overloaded) > _MOST_NAMED:
        names += f" and {len(overloaded) - _MOST_NAMED:,} more"
    over = worst.mean_load / interval - 1
    most = "at most " if len(overloaded) > 1 else ""
    usual = ", as is usual with the default interval" if over < _SLIGHT and not _interval_given(plan) else ""
    # Rounded up, so that the figure can be typed back in.
    digits = max(4, math.floor(math.log10(worst.mean_load)) + 1)
    enough = Context(digits, ROUND_CEILING).plus(Decimal(f"{worst.mean_load:.15g}"))
    return (
        f"The mean load exceeds the launch interval of {number(interval)} at {names} "
        f"(by {percentage(over) if over < 0.0005 else most + percentage(over)}{usual}). "
        f"Such a station grows with every cycle, here by {most}{number(worst.growth)}; "
        f"the option launch_interval={enough:f} would stop that."
    )


def _interval_given(plan: Plan) -> bool:
    return bool(plan.line.options.launch_interval or plan.line.data.launch_interval)


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    """Two columns of words, then numbers."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (
            cell + pad if k < 2 else pad + cell for k, (cell, pad) in enumerate(zip(row, pads, strict=True))
        )
        lines.append("  ".join(cells).rstrip())
    return lines


def _width(text: str) -> int:
    """Columns on a terminal, where Korean, Chinese and Japanese letters take two."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
