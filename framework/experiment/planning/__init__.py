"""Deciding which runs a study needs.

Settings go into `resolving`, which gives each instance and solver a key and returns the plan with all that
workers need. `backlog` holds the plan against the store, and returns the runs that are missing and why.
"""
