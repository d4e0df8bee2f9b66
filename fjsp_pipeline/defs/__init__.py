"""The Dagster pipeline: thin assets over ingest, store and planning, and what starts them."""
