"""What the runs show without any test.

Scores and traces go in. Out come summaries, the values that figures draw, and progress within the runs.
"""
