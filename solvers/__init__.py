"""The built-in solvers, a module or a package each.

A solver gets a `Run`, and offers it solutions until the budget ends. These use only what any plugin may, and
are registered by entry points in pyproject.toml.
"""
