"""The out folder: the database that remembers every input and plan, and the files made from it.

`store.Store` is the way in. `results` and `errors` can be imported without DuckDB or Polars.
"""
