"""How the paper's claims are put to the test.

`design` gives the lines, budgets and solvers. Their runs go in as `Evidence`, `rules` turn each statement
into a test, and out come `verdicts`.
"""
