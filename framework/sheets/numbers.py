"""Numbers and durations as they are typed around the world."""

import re
import unicodedata

from heurena.sheets.cells import Stored

_DURATION = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]\d(?:[.,]\d+)?)")
_UNIT = re.compile(r"(?<=\d) ?(s|secs?|seconds?|초|秒|%)$", re.IGNORECASE)
_SPECIAL = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE)
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "∞": "inf"})


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")


def readings(cell: str) -> tuple[float | None, float | None]:
    """The cell's value if the decimal mark is a point, and if it is a comma; None where it has none."""
    if isinstance(cell, Stored):
        return cell.value, cell.value
    if not cell.isascii():
        # NFKC would read a footnote's superscript as one more digit.
        if any(unicodedata.category(sign) == "No" for sign in cell):
            return None, None
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    cell = cell.removeprefix("'")
    divisor = 1
    if not cell[-1:].isdigit():
        if _SPECIAL.fullmatch(cell):
            return float(cell), float(cell)
        if unit := _UNIT.search(cell):
            cell, divisor = cell[: unit.start()], 100 if unit[1] == "%" else 1
    if ":" in cell and (clock := _DURATION.fullmatch(cell)):
        seconds = 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        return seconds, seconds
    bare = cell.replace(" ", "").replace("'", "")
    return (
        float(bare.replace(",", "")) / divisor if _POINT.fullmatch(cell) else None,
        float(bare.replace(".", "").replace(",", ".")) / divisor if _COMMA.fullmatch(cell) else None,
    )
