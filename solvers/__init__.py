"""The built-in solvers, a module each."""
