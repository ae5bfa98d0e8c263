"""The built-in problems, a subpackage each."""
