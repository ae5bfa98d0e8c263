"""Text files and tables as people save them, and CSV that is safe to open."""

from heurena.sheets.reader import read_sheet
from heurena.sheets.sheet import Sheet, heading_key
from heurena.sheets.text import read_text
from heurena.sheets.writer import csv_text

__all__ = ["Sheet", "csv_text", "heading_key", "read_sheet", "read_text"]
