"""Making runs on a Dask cluster.

As with local workers, tasks and payloads go in and records come out. `cluster` is the study's side, and
`remote` runs on each Dask worker, where it uses the same worker processes as a local study.
"""
