"""What is analysed, checked and put in order.

A tidy table of runs and the user's options go in. Out come each metric's `Scores`, in which smaller is always
better, and the `Blocks` that tests work on.
"""
