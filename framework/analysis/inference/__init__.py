"""Which differences between solvers are more than chance.

One metric's scores go in, and a `MetricAnalysis` with its ranks and corrected tests comes out. The tests
themselves are in `heurena.stats`; this package chooses them and forms their families.
"""
