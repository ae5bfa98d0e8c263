"""CSPLib's files: the sizes, the capacities, the windows, and a row for each class."""

import re
from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heurena.errors import InputError
from heurena.problems.rows import Block, Row, split_blocks, take_numbers, truncated, without_comments

MAX_CARS = 100_000
MAX_OPTIONS = 200
MAX_CLASSES = 10_000

_HEADING = re.compile(r"#\s*Problem\s+(\S*\d\S*)", re.IGNORECASE)


class Csplib(NamedTuple):
    """The arguments of a `CarSequencing`."""

    demands: NDArray[np.float64]
    needs: NDArray[np.float64]
    capacities: NDArray[np.float64]
    windows: NDArray[np.float64]
    classes: list[int | str]


def find_instances(rows: Sequence[Row]) -> list[Block]:
    return split_blocks(rows, _HEADING)


def parse_csplib(rows: Sequence[Row]) -> Csplib:
    data = list(dropwhile(lambda row: not row.is_numeric, without_comments(rows)))
    if not data:
        raise InputError(
            "no line gives the numbers of cars, options and classes: the file is truncated, or not CSPLib's."
        )
    header, *body = data
    cars, options, classes = _sizes(header)
    body = _without_closing_prose(body, classes + 2)
    if len(body) == classes and all(len(row.text.split()) == options + 2 for row in body):
        raise body[0].error(
            "the two capacity lines are missing. Before the classes, add a line with the most cars "
            "that may have each option, and a line with the length of each option's window."
        )
    expected = [(options, "a capacity for each option"), (options, "a window for each option")]
    expected += [(options + 2, "a class, its demand and a 0 or 1 for each option")] * classes
    for row, (width, what) in zip(body[:-1], expected, strict=False):
        if (found := len(row.numbers())) != width:
            raise row.error(f"expected {width} numbers ({what}), but found {found}.")
    if len(body) < len(expected):
        raise truncated([header, *body], f"{max(0, len(body) - 2)} of the {classes} classes")
    numbers = take_numbers(
        body, sum(width for width, _ in expected), f"{options} options and {classes} classes"
    )
    table = numbers[2 * options :].reshape(classes, -1)
    if (demanded := table[:, 1].sum()) != cars:
        raise header.error(
            f"there should be {cars} cars, but the demands add up to {demanded:.15g}. Correct either."
        )
    labels = [row.text.split()[0] for row in body[2:]]
    names = [int(label) if re.fullmatch(r"0|[1-9][0-9]{0,8}", label) else label for label in labels]
    return Csplib(table[:, 1], table[:, 2:], numbers[:options], numbers[options : 2 * options], names)


def _sizes(header: Row) -> tuple[int, int, int]:
    if len(header.numbers()) != 3:
        raise header.error(
            f"expected the numbers of cars, options and classes, as in '100 5 22', not {header.text[:40]!r}."
        )
    cars, options, classes = header.text.split()
    return (
        header.size(cars, "cars", MAX_CARS),
        header.size(options, "options", MAX_OPTIONS),
        header.size(classes, "classes", MAX_CLASSES),
    )


def _without_closing_prose(body: list[Row], least: int) -> list[Row]:
    """CSPLib introduces a set of instances in plain words, after the last one of the set before."""
    end = next((at for at, row in enumerate(body) if not row.is_numeric), len(body))
    is_prose = all(re.search("[A-Za-z]{2}|^[-=*]+$", row.text) for row in body[end:])
    return body[:end] if is_prose and end >= least - 2 else body
