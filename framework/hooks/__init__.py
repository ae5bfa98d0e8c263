"""Telling the members of a user's class that are meant for Heurena from those that are its author's own.

A hook is a member that Heurena first read after release 0.1.0, such as `violation`, so a class may have one
of that name for another purpose. `declaring` has the keyword by which a class says which are meant, and
`guessing` the rules for classes without it. `finding` applies both, and other code reads hooks through it.
"""
