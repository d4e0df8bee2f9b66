"""Puts a line's Definitions together."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import dagster as dg

from fjsp_pipeline.defs.inputs import input_assets, matrix_assets
from fjsp_pipeline.defs.jobs import line_jobs
from fjsp_pipeline.defs.limits import checked_options
from fjsp_pipeline.defs.plans import plan_asset
from fjsp_pipeline.defs.resource import planner_resource
from fjsp_pipeline.defs.results import kpi_assets, schedule_asset
from fjsp_pipeline.defs.schedule import shift_schedule
from fjsp_pipeline.defs.sensor import change_sensor
from fjsp_pipeline.defs.site import Site, find_shifts


def build_definitions(
    data: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    name: str | None = None,
    options: Mapping[str, object] | None = None,
) -> dg.Definitions:
    """The assets, checks, jobs, schedule and sensor that plan the line in `data` into `out`.

    Args:
        data: The line's data folder.
        out: The folder for its results. Each line needs its own.
        name: A prefix for every asset key and name, so that several lines can be merged.
        options: Defaults for `time_limit`, `solver`, `objective`, `threads`, `seed` and
            `iterations`. Scheduled runs use them, and the launchpad offers them.
    """
    if name is not None and not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        raise ValueError(f"{name!r} is not a letter followed by letters, digits and underscores.")
    data, out = Path(data).resolve(), Path(out).resolve()
    site = Site(data, out, find_shifts(data, out), name, checked_options(options or {}))
    return definitions_for(site, planner_resource(site))


def definitions_for(site: Site, planner: dg.ResourceDefinition) -> dg.Definitions:
    steps = (input_assets, matrix_assets, plan_asset, schedule_asset, kpi_assets)
    assets = [define(site) for define in steps]
    return dg.Definitions(
        assets=assets,
        jobs=line_jobs(site, assets),
        schedules=[shift_schedule(site)],
        sensors=[change_sensor(site)],
        resources={site.resource_key: planner},
    )
