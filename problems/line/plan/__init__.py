"""A line's result as a planner needs it.

A `Result` goes in. Out come station lengths, savings and a lower bound, as text, a chart, a page and a
workbook.
"""
