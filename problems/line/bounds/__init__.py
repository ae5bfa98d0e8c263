"""Lengths that no sequence can beat.

A line's `Timing` goes in. Out come a bound for the plan, and bounds on the beginnings of sequences, by which
solver `exact` prunes.
"""
