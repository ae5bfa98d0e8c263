"""Tables of results that were made elsewhere, in whatever layout.

A sheet and the user's `Request` go into `layouts`, which tells long, wide and stacked tables apart. Out comes
a tidy table of runs, with each metric's direction and whether the runs are paired.
"""
