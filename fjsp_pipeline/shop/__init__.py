"""The shop in plain Python: what a line is, what a plan is, and the rules between them.

Moments are whole seconds since the Unix epoch and durations are whole seconds, unless a name
carries another unit. Nothing here imports Dagster, DuckDB, Polars, Pyomo or Numba.
"""
