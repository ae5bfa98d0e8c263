"""Showing an analysis. Nothing here computes a statistic.

Findings go in. Out come the text for the terminal and the files of a report: tables, figures and one page.
`report.Analysis` is the object that users hold: the findings, with `show` and `write`.
"""
