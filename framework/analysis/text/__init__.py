"""The findings in words.

Each metric's analysis goes in. Out come the notices, the verdict and the paragraph on methods, as plain
sentences that every format shows alike.
"""
