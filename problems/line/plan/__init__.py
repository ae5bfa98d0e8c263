"""A line's result as a planner needs it: station lengths, savings, a lower bound, a chart and files."""
