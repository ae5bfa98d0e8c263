"""What travels between a study and its workers, on this machine or another.

Instances and solvers go into `packing` and come out as payloads, with the user's code and files. A worker
turns them back into objects with `unpacking`. `payloads` and `messages` define what is sent each way.
"""
