"""Looking into the user's code and data without running any of it.

`anatomy` takes one value apart, and `reach` goes from an instance, a solver or a module to all that it may
lead to. A `snapshot` of that can undo what a run has done to it. `hooks` and the studies are the callers.
"""
