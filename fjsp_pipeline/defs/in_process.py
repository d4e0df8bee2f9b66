"""Runs the jobs for the command line, and records the runs where `fjsp ui` shows them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg

from fjsp_pipeline.defs.factory import definitions_for
from fjsp_pipeline.defs.home import open_instance
from fjsp_pipeline.defs.jobs import PLAN_SHIFT, REPLAN
from fjsp_pipeline.defs.partitions import ShiftPartitions
from fjsp_pipeline.defs.planner import Planner
from fjsp_pipeline.defs.site import Site

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@contextmanager
def launcher(
    planner: Planner, out: Path, shifts: ShiftPartitions
) -> Iterator[Callable[[int], None]]:
    """A function that materializes the shift of a moment. It raises what the assets raise."""
    site = Site(planner.data, out, shifts)
    definitions = definitions_for(site, dg.ResourceDefinition.hardcoded_resource(planner))
    job = definitions.resolve_job_def(PLAN_SHIFT if planner.replan_at is None else REPLAN)

    with open_instance(out) as instance:

        def launch(moment: int) -> None:
            try:
                job.execute_in_process(
                    _QUIET, instance, shifts.key_at(moment), tags={"fjsp/from": "command line"}
                )
            except dg.DagsterExecutionInterruptedError as error:
                raise KeyboardInterrupt from error

        yield launch
