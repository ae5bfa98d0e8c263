"""Problem, Solver and Run, and the referee that makes one run.

A problem, a solver, a budget and a seed go into `referee.perform`, and a `Result` comes out. The solver sees
only its `Run`, which counts evaluations in a `Ledger` and reads a `Clock`. Nothing here knows of files,
names or other runs.
"""
