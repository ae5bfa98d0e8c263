"""Tables in GitHub's Markdown."""

import re

from heurena.render.tables.table import Cell, Row, Table, one_line

_SPECIAL = re.compile(r"[\\`*_\[\]|$~]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", one_line(text).strip()).translate(_ENTITIES)


def markdown(table: Table) -> str:
    rule = [":--" if column < table.keys else "--:" for column in range(len(table.header))]
    lines = [_line([Cell(text) for text in table.header]), f"| {' | '.join(rule)} |"]
    lines += map(_line, [*table.rows, *table.footer])
    return "\n".join([*lines, "", escape(table.caption), ""])


def _line(row: Row) -> str:
    texts = [f"{'**' * cell.bold}{escape(cell.text)}{'**' * cell.bold} {cell.mark}".rstrip() for cell in row]
    return f"| {' | '.join(texts)} |"
