"""Looking into the user's code and data, and undoing what running that code does to them.

`anatomy` takes one value apart, and `reach` goes from an instance, a solver or a module to all that it may
lead to. A `snapshot` of that puts it back later, and `generators` does the same for the global random
numbers. The referee, `hooks` and the studies are the callers.
"""
