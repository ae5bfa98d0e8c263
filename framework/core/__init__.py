"""Problem, Solver and Run, and the registry that names them."""
