"""The command line, with a module for each command.

Flags go in, and a call of the Python interface comes out; `app` turns errors into messages and exit statuses.
A command imports its machinery only when it runs, so that `--help` is quick.
"""
