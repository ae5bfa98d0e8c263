"""The built-in problems, a package each, beside the modules that several of them share.

A file or a built-in name goes in, and an instance comes out that values solutions and moves. These use only
what any plugin may, and are registered by entry points in pyproject.toml.
"""
