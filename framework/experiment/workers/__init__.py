"""Making runs in worker processes on this machine.

Tasks and payloads go in, and a record of each run comes out, even if the run crashed or hung. `local` keeps
a `slot` for each job, a slot keeps one `process` alive, and `main` is what runs inside that process.
"""
