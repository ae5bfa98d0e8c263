"""The command line: a module for each command, which imports its machinery only when it runs."""
