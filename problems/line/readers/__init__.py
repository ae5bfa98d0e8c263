"""Reading a line as planners and benchmarks save it.

A spreadsheet, a CSV file or a `.mix` file goes into `files.read_line`. Out comes a `LineData`, or an error
that names the cell at fault.
"""
