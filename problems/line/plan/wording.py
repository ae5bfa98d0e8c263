"""A plan in words and tables, shared by the terminal and the page."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context, Decimal
from typing import TYPE_CHECKING, Any

from heurena.problems.line.plan import tables
from heurena.problems.line.plan.tables import MEASURES, RIVALS, Table
from heurena.words import join_words

if TYPE_CHECKING:
    from heurena.problems.line.plan.plan import Plan
    from heurena.problems.line.plan.records import Saving, Station
    from heurena.problems.line.readers.data import LineData

_MOST_SHOWN = 20
_MOST_NAMED = 3
_SLIGHT = 0.01


def number(value: float) -> str:
    """Two decimals at most, or three significant digits for a value below 1."""
    if 0 < abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def percentage(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else "over 99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def reading(data: LineData) -> dict[str, Any]:
    """What was read, as facts and as lines of `text`."""
    units = sum(data.demands)
    tables_read = {
        "lengths": data.lengths,
        "order numbers": data.orders or None,
        "parts": data.parts,
        "set-ups": data.setups,
    }
    further = [name for name, table in tables_read.items() if table is not None]
    further += [f"cycle time {number(data.launch_interval)}"] if data.launch_interval else []
    counts = [
        _counted(data.models, "model"),
        f"{units:,} unit{'s' * (units > 1)}",
        _counted(data.stations, "station"),
    ]
    text = [f"Read:      {'; '.join([*counts, *further])}"]
    text += [f"           Passed over: {', '.join(data.passed_over)}"] if data.passed_over else []
    facts = {"models": list(data.models), "units": units, "stations": list(data.stations)}
    return facts | {"passed_over": list(data.passed_over), "text": text}


def objective_title(plan: Plan) -> str:
    weights = plan.line._weights
    if list(weights.values()) == [1]:
        return MEASURES[next(iter(weights))]
    return " + ".join(name if weight == 1 else f"{weight:g}*{name}" for name, weight in weights.items())


def summary(plan: Plan) -> list[tuple[str, str]]:
    """The headline figures, each with its label."""
    rows = about_trade_off(plan) or _about_objective(plan)
    line, options = plan.line, plan.line.options
    source = "" if _interval_given(plan) else " (the default: the mean load of all stations)"
    rows += [("Launch interval", number(line.launch_interval) + source)]
    cycles = "1 cycle" if options.cycles == 1 else f"{options.cycles:,} cycles"
    returning = ", return to start" if options.return_to_start else ""
    return [*rows, ("Rules", f"{options.start} start, conveyor speed {options.speed:g}, {cycles}{returning}")]


def about_trade_off(plan: Plan) -> list[tuple[str, str]]:
    """The same for a front, if there is one."""
    if not (found := plan.trade_off):
        return []
    count = f"{len(found.front):,} sequence{'s' * (len(found.front) > 1)}"
    sure = "proven to be the whole front" if plan.result.notes.get("optimal") else "the best that were found"
    thinned = ", thinned evenly" * bool(plan.result.thinned)
    return [
        ("Trade-off", f"{count}, {sure}{thinned}"),
        ("This plan", f"point {found.chosen + 1}, {found.reason}"),
    ]


def choosing(plan: Plan) -> str:
    """How to get the plan of another point of the front."""
    first, second, *_ = plan.line.aims
    return (
        "No point is better than another in every measure. To plan for another, let the option objective "
        "pick "
        f'it, as in objective={first} or objective="{first} + 2*{second}".'
    )


def _about_objective(plan: Plan) -> list[tuple[str, str]]:
    rows = [(objective_title(plan), number(plan.objective))]
    rows += [(RIVALS[key], _saving(plan, saving)) for key, saving in plan.savings.items()]
    gap = f"gap {percentage(plan.gap)}: no sequence can save more than that" if plan.gap else ""
    return [*rows, ("Lower bound", f"{number(plan.lower_bound)} ({gap or 'gap 0: this plan is optimal'})")]


def cells(table: Table) -> list[tuple[str, ...]]:
    """The rows as text. Growth is shown only where there is some."""
    growth = table.headings[-1] == "Growth per cycle"
    rows = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in table.rows]
    return [(*row, (f"+{last}" if last != "0" else "") if growth else last) for *row, last in rows]


def footnotes(plan: Plan) -> list[str]:
    notes = []
    if plan.line.shares.any():
        notes.append("Open stations share space, so their lengths may add up to more than the line's.")
    if any(station.growth for station in plan.stations):
        notes.append(
            "Warning: a station with growth is overloaded: its mean load exceeds the launch interval."
        )
    if plan.overloads and not plan.is_built:
        notes.append(
            "These lengths are what the plan needs, and it does not fit those that the stations have. "
            + (
                "Add overload to the option pareto to plan"
                if plan.trade_off
                else "The option objective=overload plans"
            )
            + " for the line as it is built."
        )
    if plan._utility is not None and (count := int((plan._utility > 0).sum())) > len(plan.overloads):
        notes.append(f"Only the first {len(plan.overloads):,} of {count:,} overloads are listed.")
    return notes


def concerns(plan: Plan) -> list[str]:
    """At most one sentence or two on overload, however many stations it touches, and one on a loss."""
    overloaded = sorted((s for s in plan.stations if s.growth), key=lambda station: -station.growth)
    found = [_overload(plan, overloaded)] if overloaded and "length" in plan.line.aims else []
    if not plan.line.aims.keys().isdisjoint(("overload", "situations")):
        found += _about_built_stations(plan)
    if plan.trade_off:
        missed = [RIVALS[key] for key, other in plan._rivals.items() if not plan.trade_off.matches(other)]
        return found + [
            f"{name} belongs on the front, and the search missed it. Search for longer." for name in missed
        ]
    for key, saving in plan.savings.items():
        if saving.amount < 0:
            loss = number(-saving.amount)
            better = (
                f"needs a line {loss} shorter than this plan does"
                if _by_length(plan)
                else f"is better than this plan by {loss}"
            )
            found.append(f"{RIVALS[key]} {better}. Use that, or search for longer.")
    return found


def terminal_text(plan: Plan) -> str:
    labels = summary(plan)
    width = max(18, *(len(label) + 2 for label, _ in labels))
    lines = [f"{label + ':':<{width}}{value}" for label, value in labels]
    if plan.trade_off:
        table = plan.trade_off.table(_MOST_SHOWN)
        lines += ["", *_aligned(table)]
        if len(table.rows) < len(plan.trade_off.front):
            lines.append("These are some of the points; --out and --json give all.")
        lines += [
            textwrap.fill(choosing(plan), 100),
            "",
            f"Sequence of this plan: {join_words(plan.sequence)}",
        ]
    for table in (tables.measures(plan), tables.stations(plan).without_empty("Growth per cycle")):
        lines += ["", *_aligned(table)]
    lines += [textwrap.fill(note, 100) for note in footnotes(plan)]
    if plan.overloads and plan.is_built:
        table = tables.overloads(plan)
        lines += [
            "",
            "Where a utility worker is needed:",
            *_aligned(table._replace(rows=table.rows[:_MOST_SHOWN])),
        ]
        if (more := len(table.rows) - _MOST_SHOWN) > 0:
            lines.append(f"and {more:,} more, which --out and --json list")
    if plan.orders:
        lines += ["", f"Orders in launch order: {join_words(plan.orders)}"]
    return "\n".join(lines)


def _counted(names: Sequence[str], what: str) -> str:
    shown = [join_words([name]) for name in names]
    shown = shown if len(shown) <= 12 else [*shown[:3], "...", *shown[-3:]]
    return f"{len(names):,} {what}{'s' * (len(names) > 1)} ({', '.join(shown)})"


def _by_length(plan: Plan) -> bool:
    return plan.line._weights == {"length": 1}


def _saving(plan: Plan, saving: Saving) -> str:
    if not saving.amount:
        return f"{number(saving.objective)} (the same as this plan)"
    verb = "saves" if saving.amount > 0 else "is longer by" if _by_length(plan) else "is worse by"
    share = f", or {percentage(abs(saving.share))}" if saving.objective else ""
    return f"{number(saving.objective)} (this plan {verb} {number(abs(saving.amount))}{share})"


def _about_built_stations(plan: Plan) -> list[str]:
    line, found = plan.line, []
    if not _interval_given(plan):
        found.append(
            "No cycle time is given, so the mean load stands in for it. Set the option launch_interval."
        )
    if max(line.data.lengths or ()) / line.options.speed < line.launch_interval / 2:
        found.append(
            "Every station is shorter than half the launch interval. If the lengths are distances, set the "
            "option speed to the distance that the conveyor moves in one unit of time."
        )
    return found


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


def _aligned(table: Table) -> list[str]:
    """Words to the left, and numbers to the right."""
    words = [isinstance(cell, str) for cell in table.rows[0]]
    rows = [table.headings]
    for row in cells(table):
        # A line break in a name must not pass for a further row.
        rows.append(tuple(cell if cell.isprintable() else join_words([cell]) for cell in row))
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        pads = (" " * (width - display_width(cell)) for cell, width in zip(row, widths, strict=True))
        padded = (
            cell + pad if left else pad + cell for cell, pad, left in zip(row, pads, words, strict=True)
        )
        lines.append("  ".join(padded).rstrip())
    return lines


def display_width(text: str) -> int:
    """Columns on a terminal, where Korean, Chinese and Japanese letters take two."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
