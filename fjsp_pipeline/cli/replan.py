"""`fjsp replan`: a calm plan from any moment."""

from argparse import Namespace

from fjsp_pipeline.cli.exits import Exit, UsageError
from fjsp_pipeline.cli.launch import checked_calendar, conclude, open_planner, plan_each
from fjsp_pipeline.cli.values import moment
from fjsp_pipeline.cli.what_if import check_after_origin, what_if


def replan(arguments: Namespace) -> Exit:
    if not arguments.dry_run and (arguments.breakdown or arguments.order):
        raise UsageError(
            "--breakdown and --order are suppositions: add --dry-run. "
            "To record a real one, use `fjsp breakdown` or `fjsp order`."
        )
    if not arguments.order and (arguments.deadline or arguments.priority):
        raise UsageError("--deadline and --priority describe a supposed order: add --order RECIPE.")
    calendar = checked_calendar(arguments.data, arguments.out)
    if arguments.dry_run:
        return what_if(arguments, calendar)
    moment("--at", arguments.at, calendar)  # Refuse a bad time now; "now" is after any queueing.
    with open_planner(arguments) as planner:
        planner.replan_at = at = moment("--at", arguments.at, calendar)
        first_day = planner.orders_days().first
        check_after_origin(at, calendar, first_day)
        [_] = plan_each(planner, arguments.out, calendar, first_day, [at])
        return conclude(arguments, planner)
