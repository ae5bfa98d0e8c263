"""Hashes that say whether two things are the same, on every machine and in every process.

Data, classes and functions go in, and short texts come out. Those of data (`digest`) give seeds and find
best-known values. Those of code (`identity`) key stored runs and compiled kernels.
"""
