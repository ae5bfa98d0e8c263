"""From the names and files that a user gives to objects that can run.

The name of a solver or a problem, a plugin file or an instance file goes in, and a class or an instance
comes out. `heurena.solve` and `heurena.evaluate` are here too, since they only load and make one run.
"""
