"""The resource that every asset of a line works through, and its fields in the launchpad."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

import dagster as dg

from fjsp_pipeline import ingest
from fjsp_pipeline.defs.jobs import REPLAN
from fjsp_pipeline.defs.limits import checked_options
from fjsp_pipeline.defs.planner import Planner
from fjsp_pipeline.defs.site import Site
from fjsp_pipeline.shop.problem import Objective
from fjsp_pipeline.solve.options import Solver
from fjsp_pipeline.solve.result import Progress
from fjsp_pipeline.store.store import Store


def planner_resource(site: Site) -> dg.ResourceDefinition:
    def open_planner(context: dg.InitResourceContext) -> Iterator[Planner]:
        settings = dict(context.resource_config)
        is_replan = context.run is not None and context.run.job_name == site.named(REPLAN)
        at = settings.pop("at") or ("now" if is_replan else None)
        options = checked_options(settings)

        def log(message: str) -> None:
            if context.log:
                context.log.info(message)

        def watch(progress: Progress) -> None:
            if progress.objective is None:
                log(progress.stage)

        with Store.open(site.out, on_wait=lambda: log("Waiting for another run.")) as store:
            moment = ingest.parse_time(at, site.shifts.calendar) if at else None
            planner = Planner(site.data, store, options, moment, watch)
            yield planner
            if not _a_step_failed(context):
                planner.publish()

    return dg.ResourceDefinition(
        open_planner,
        config_schema=_fields(site),
        description="The line's database, locked for the run, and the solver's options.",
    )


def _a_step_failed(context: dg.InitResourceContext) -> bool:
    """A run that fails or is stopped keeps nothing, but Dagster does not tell its resources."""
    if context.instance is None or context.run is None:
        return False
    failures = context.instance.get_records_for_run(
        context.run.run_id, of_type=dg.DagsterEventType.STEP_FAILURE, limit=1
    )
    return bool(failures.records)


def _fields(site: Site) -> Mapping[str, dg.Field]:
    def option(name: str, kind: Any, description: str) -> dg.Field:
        return dg.Field(kind, default_value=getattr(site.options, name), description=description)

    def choice(name: str, words: object) -> dg.Enum:
        return dg.Enum(name, [dg.EnumValue(word) for word in get_args(words)])

    return {
        "time_limit": option("time_limit", float, "Seconds for each plan."),
        "solver": option("solver", choice("Solver", Solver), "auto is the search and the MIP."),
        "objective": option(
            "objective", choice("Objective", Objective), "What to minimise once deadlines are kept."
        ),
        "threads": option("threads", dg.Noneable(int), "Blank uses every core."),
        "seed": option("seed", int, "For the search's random choices."),
        "iterations": option(
            "iterations", dg.Noneable(int), "Moves for each thread. Replaces the time limit."
        ),
        "at": dg.Field(
            dg.Noneable(str),
            default_value=None,
            description='To replan: the moment, as "now" or "2026-01-05 14:30".',
        ),
    }
