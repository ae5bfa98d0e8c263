"""Tables in LaTeX with booktabs, cut into as many floats as it takes to fit the page."""

import math
from collections.abc import Iterator, Sequence

from heurena.render.tables.latex_text import FALLBACK, escape, width
from heurena.render.tables.table import Cell, Row, Table

# Measured in characters and lines of \small type; a part somewhat wider than the text is scaled down.
_PAGE_WIDTH = 112
_PAGE_LINES = 34
_KEY_WIDTH = 22
_HEADER_WIDTH = 14
_CAPTION_WORD = 32
_FLOATS_AT_ONCE = 8


def latex(table: Table) -> str:
    body = [*table.rows, *table.footer]
    widths = [max(width(row[column].text) for row in body) for column in range(len(table.header))]
    parts = [
        (columns, rows) for columns in _column_parts(table, widths) for rows in _row_parts(table, columns)
    ]
    lines = []
    for number, (columns, rows) in enumerate(parts):
        lines += _float(table, columns, rows, number, len(parts))
        if number % _FLOATS_AT_ONCE == _FLOATS_AT_ONCE - 1:
            lines.append(r"\clearpage")
    text = "\n".join(lines)
    head = "% Needs \\usepackage{booktabs,graphicx}.\n"
    if FALLBACK in text:
        head += "% Some names need XeLaTeX or LuaLaTeX and a font; pdflatex prints their code points.\n"
    return f"{head}{text}\n"


def _column_parts(table: Table, widths: Sequence[int]) -> Iterator[list[int]]:
    keys = list(range(table.keys))
    start = sum(min(widths[column], _KEY_WIDTH) + 2 for column in keys)
    needs = {
        column: max(widths[column] + 1, _header_room(table.header[column])) + 2
        for column in range(table.keys, len(widths))
    }
    # Slightly smaller type is better than a part of its own for a column or two.
    room = math.inf if start + sum(needs.values()) <= 1.3 * _PAGE_WIDTH else _PAGE_WIDTH
    part, used = keys, start
    for column, own in needs.items():
        if used + own > room and part != keys:
            yield part
            part, used = keys, start
        part, used = [*part, column], used + own
    yield part


def _header_room(text: str) -> int:
    longest_word = max(map(width, text.split()), default=0)
    return min(width(text), max(_HEADER_WIDTH, min(longest_word, _KEY_WIDTH)))


def _row_parts(table: Table, columns: Sequence[int]) -> Iterator[range]:
    header = max(_height(table.header[column], _HEADER_WIDTH) for column in columns)
    start, used = 0, header
    for index, row in enumerate(table.rows):
        height = max(_height(cell.text, _KEY_WIDTH) for cell in row[: table.keys])
        if used + height > _PAGE_LINES and index > start:
            yield range(start, index)
            start, used = index, header
        used += height
    yield range(start, len(table.rows))


def _height(text: str, room: int) -> int:
    return 1 if width(text) <= room else math.ceil(1.4 * width(text) / room)


def _float(table: Table, columns: list[int], rows: range, number: int, parts: int) -> list[str]:
    def line(row: Row) -> str:
        return " & ".join(_cell(row[column], wrapped=column < table.keys) for column in columns) + r" \\"

    caption = escape(table.caption, _CAPTION_WORD) if not number else escape(table.title) + ", continued."
    caption += f" Part {number + 1} of {parts}." if parts > 1 else ""
    footer = [r"\midrule", *map(line, table.footer)] if table.footer and rows.stop == len(table.rows) else []
    return [
        r"\begin{table}[htbp]",
        r"\centering\sloppy",
        rf"\caption{{{caption}}}",
        rf"\label{{tab:{table.name}{f'-{number + 1}' if number else ''}}}",
        r"\small\setlength{\tabcolsep}{4pt}\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{''.join('l' if column < table.keys else 'r' for column in columns)}}}",
        r"\toprule",
        " & ".join(_header(table.header[column]) for column in columns) + r" \\",
        r"\midrule",
        *(line(table.rows[index]) for index in rows),
        *footer,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]


def _header(text: str) -> str:
    room = _header_room(text)
    return escape(text) if width(text) <= room else _paragraph(escape(text, room), room, "b", "raggedleft")


def _cell(cell: Cell, *, wrapped: bool) -> str:
    wrapped = wrapped and width(cell.text) > _KEY_WIDTH
    text = escape(cell.text, _KEY_WIDTH if wrapped else math.inf)
    text = rf"\textbf{{{text}}}" if cell.bold else text
    if wrapped:
        return _paragraph(text, _KEY_WIDTH, "t", "raggedright")
    return text + {"": "", "+": r"\,$+$", "−": r"\,$-$", "≈": r"\,$\approx$"}[cell.mark]


def _paragraph(text: str, room: int, anchor: str, ragged: str) -> str:
    return rf"\parbox[{anchor}]{{{0.58 * room:.1f}em}}{{\{ragged} {text}\strut}}"
