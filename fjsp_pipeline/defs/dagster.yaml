# Dagster's settings for this out folder. fjsp writes this file once; after that it is yours.
telemetry:
  enabled: false
nux:
  enabled: false

# A backfill of several separate ranges makes one run for each. They go in order.
concurrency:
  runs:
    tag_concurrency_limits:
      - key: dagster/backfill
        value:
          applyLimitPerUniqueValue: true
        limit: 1

run_coordinator:
  module: dagster
  class: QueuedRunCoordinator
  config:
    dequeue_interval_seconds: 1

retention:
  schedule:
    purge_after_days:
      skipped: 7
  sensor:
    purge_after_days:
      skipped: 1
