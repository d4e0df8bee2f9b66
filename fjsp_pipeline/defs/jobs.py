"""The two jobs. Both materialize every asset of a line, for one shift."""

from typing import Any

import dagster as dg

from fjsp_pipeline.defs.site import Site

PLAN_SHIFT = "plan_shift"
REPLAN = "replan"


def line_jobs(site: Site, assets: list[dg.AssetsDefinition]) -> list[Any]:
    """The steps share one transaction, so they run in one process."""
    return [
        dg.define_asset_job(
            site.named(PLAN_SHIFT),
            assets,
            description="Plans a shift from its start. A backfill plans its shifts in order.",
            executor_def=dg.in_process_executor,
        ),
        dg.define_asset_job(
            site.named(REPLAN),
            assets,
            description="Plans again from now, or from `at`, and moves as little as it can.",
            executor_def=dg.in_process_executor,
        ),
    ]
