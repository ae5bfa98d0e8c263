"""What a user writes about a study, checked and expanded.

A study file, or the same keys from Python, goes in. Out come its `Settings`, and a labelled object for each
instance and solver of its grids. Bad input is refused here, with its place in the file.
"""
