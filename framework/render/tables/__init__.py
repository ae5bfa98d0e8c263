"""The tables of a report.

Findings go into `summaries` and `comparisons`, and come out as `Table`s that belong to no format. `latex` and
`markdown` turn those into text.
"""
