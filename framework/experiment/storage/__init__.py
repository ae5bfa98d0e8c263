"""The file `study.sqlite`, which is a study's record.

A plan, its payloads and each finished run go in. They come out again for resuming, reporting and replaying.
What is defined here, the `Plan` included, is a released format: every later version must read it.
"""
