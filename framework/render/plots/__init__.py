"""The figures of a report.

Findings go into `figures.draw`, and come out as `Picture`s in PNG and PDF. All are drawn on one `Canvas`, so
that a solver has the same colour in each.
"""
