"""The benchmark: a frozen suite of scenarios, on which any scheduler gets one comparable score.

A benchmark is a comparison whose scenarios are the suite's instances. `suite.py` lists those,
`jobs.py` plans the runs, and `compare` does them. `scoring.py` then turns the runs into the
`Benchmark` of `result.py`, with the statistics of `aggregates.py`.
"""
