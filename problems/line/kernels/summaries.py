"""A segment of the sequence acts on a channel as a single unit would, so four numbers summarise it."""

from typing import NamedTuple

from heurena.problems.lanes import WIDTH, Lanes, Table, larger, load, store
from heurena.search import kernel


class Summary(NamedTuple):
    """Entered at position z, a segment is left at max(z + step, floor) and reaches max(z + reach, peak)."""

    step: Lanes
    floor: Lanes
    reach: Lanes
    peak: Lanes


class Unit(NamedTuple):
    """The summary of one unit, which has no peak."""

    step: Lanes
    floor: Lanes
    reach: Lanes


@kernel
def join(a: Summary, b: Summary) -> Summary:
    return Summary(
        a.step + b.step,
        larger(b.floor, a.floor + b.step),
        larger(a.reach, a.step + b.reach),
        larger(larger(a.peak, b.peak), a.floor + b.reach),
    )


@kernel
def append(a: Summary, b: Unit) -> Summary:
    floor, peak = larger(b.floor, a.floor + b.step), larger(a.peak, a.floor + b.reach)
    return Summary(a.step + b.step, floor, larger(a.reach, a.step + b.reach), peak)


@kernel
def prepend(a: Unit, b: Summary) -> Summary:
    floor, peak = larger(b.floor, a.floor + b.step), larger(b.peak, a.floor + b.reach)
    return Summary(a.step + b.step, floor, larger(a.reach, a.step + b.reach), peak)


@kernel
def get(table: Table, row: int, column: int) -> Summary:
    """A table of summaries has four times the columns, with the fields of each block of lanes together."""
    at = 4 * column
    return Summary(
        load(table, row, at),
        load(table, row, at + WIDTH),
        load(table, row, at + 2 * WIDTH),
        load(table, row, at + 3 * WIDTH),
    )


@kernel
def put(table: Table, row: int, column: int, summary: Summary) -> None:
    at = 4 * column
    store(table, row, at, summary.step)
    store(table, row, at + WIDTH, summary.floor)
    store(table, row, at + 2 * WIDTH, summary.reach)
    store(table, row, at + 3 * WIDTH, summary.peak)
