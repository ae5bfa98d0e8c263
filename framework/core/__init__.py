"""Problem, Solver and Run, and the referee that makes one run.

A problem, a solver, a budget and a seed go into `referee.perform`, and a `Result` comes out. The solver sees
only its `Run`, which hands each solution to the `judge`. That counts it in a `Ledger`, evaluates it and
offers it to one of the `keepers`. Nothing here knows of files, names or other runs.
"""
