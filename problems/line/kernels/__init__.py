"""The length of a line, compiled.

Times in whole ticks go in. Out come the full evaluation (`channels`, `chain`) and the evaluators that value a
move (`segments`, `spans`, `transfers`). `positions` is the plain definition that all are tested against.
"""
