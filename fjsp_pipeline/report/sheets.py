"""The sheets of the workbook."""

from collections.abc import Iterator, Sequence

from fjsp_pipeline.report.attention import main_delay, notices
from fjsp_pipeline.report.briefing import TREND_SHIFTS, Briefing
from fjsp_pipeline.report.dispatch import machine_list, manipulator_list
from fjsp_pipeline.report.kpis import kpis, remarks
from fjsp_pipeline.report.tables import Cell, Kind, Sheet, Table
from fjsp_pipeline.report.wording import when
from fjsp_pipeline.shop.explain import Explanation
from fjsp_pipeline.shop.spans import MINUTE

MOST_STEPS = 4000
"""In the lists of steps and moves. Nobody prints more, and each row delays the plan."""


def sheets(briefing: Briefing) -> Iterator[Sheet]:
    yield Sheet("Attention", "What needs attention", _attention(briefing))
    yield Sheet("KPIs", "KPIs", _kpis(briefing))
    yield Sheet("Orders", "Open orders", _orders(briefing))
    until = _horizon(briefing)
    lists = [Sheet("Steps", "Steps of the open orders", _steps(briefing, until))]
    for machine in briefing.slots:
        title = f"Dispatch list for {machine}"
        lists.append(Sheet(machine, title, machine_list(briefing, machine, until)))
    if briefing.line.plant.manipulator:
        lists.append(
            Sheet(
                "Manipulator",
                "Dispatch list for the manipulator",
                manipulator_list(briefing, until),
            )
        )
    for sheet in lists:
        yield sheet if until == briefing.period.end else _cut_short(briefing, sheet, until)
    yield Sheet("Machine use", "Machine use until the plan ends", _machine_use(briefing))
    if briefing.trend:
        yield Sheet("Shifts", "KPIs of the last shifts", _trend(briefing))


def _horizon(briefing: Briefing) -> int:
    """The latest start that is listed."""
    starts = [step.start for step in briefing.outcome.plan.steps if step.start >= briefing.now]
    return starts[MOST_STEPS - 1] if len(starts) > MOST_STEPS else briefing.period.end


def _cut_short(briefing: Briefing, sheet: Sheet, until: int) -> Sheet:
    note = f"Listed until {when(briefing.calendar, until)}. The CSV files have the whole plan."
    return sheet._replace(table=sheet.table._replace(footnote=note))


def _attention(briefing: Briefing) -> Table:
    rows: list[Sequence[Cell]] = []
    for notice in notices(briefing):
        rows += [(notice.kind, item.subject, item.text) for item in notice.entries]
        if notice.left_out:
            rows.append((notice.kind, None, f"{notice.left_out} more are not listed here."))
    columns: dict[str, Kind] = {"What": "name", "Which": "name", "Detail": "prose"}
    return Table(columns, rows, "" if rows else "Nothing needs attention.")


def _kpis(briefing: Briefing) -> Table:
    rows: list[Sequence[Cell]] = [
        (kpi.name, round(kpi.value, 2), kpi.unit, kpi.note) for kpi in kpis(briefing)
    ]
    rows += [(remark.heading, None, None, remark.text) for remark in remarks(briefing)]
    return Table({"KPI": "name", "Value": "number", "Unit": "name", "Note": "prose"}, rows)


def _unfinished(briefing: Briefing) -> list[Explanation]:
    return [
        order
        for order in briefing.explanations.values()
        if order.state in ("planned", "held") or any(map(briefing.is_to_come, order.steps))
    ]


def _orders(briefing: Briefing) -> Table:
    columns: dict[str, Kind] = {
        "Order": "name",
        "Recipe": "name",
        "State": "name",
        "Priority": "number",
        "Release": "moment",
        "Deadline": "moment",
        "End": "moment",
        "Late, min": "number",
        "End on an empty line": "moment",
        "Longest delay, or why held": "prose",
    }
    rows = [
        (
            found.order.id,
            found.order.recipe,
            "late" if found.lateness else found.state,
            found.order.priority,
            found.order.release,
            found.order.deadline,
            found.end,
            _minutes(found.lateness) or None,
            found.earliest_end,
            found.hold.reason if found.hold else main_delay(found),
        )
        for found in _unfinished(briefing)
    ]
    return Table(columns, rows, "" if rows else "No order is open.")


def _steps(briefing: Briefing, until: int) -> Table:
    columns: dict[str, Kind] = {
        "Order": "name",
        "Step": "number",
        "Operation": "name",
        "Machine": "name",
        "Start": "moment",
        "End": "moment",
        "From shelf": "number",
    }
    rows = [
        (step.order_id, step.step, step.operation, step.machine, step.start, step.end, step.shelf)
        for order in _unfinished(briefing)
        for step in order.steps
        if step.start <= until
    ]
    return Table(columns, rows, "" if rows else "No order is open.")


def _machine_use(briefing: Briefing) -> Table:
    columns: dict[str, Kind] = {
        "Machine": "name",
        "Work, min": "number",
        "Setups, min": "number",
        "Down, min": "number",
        "In use": "share",
    }
    rows = [
        (machine, _minutes(load.work), _minutes(load.setup), _minutes(load.down), load.share_in_use)
        for machine, load in briefing.machine_loads.items()
    ]
    return Table(columns, rows)


def _trend(briefing: Briefing) -> Table:
    columns: dict[str, Kind] = {
        "Shift": "moment",
        "Sum of last starts, min": "number",
        "Waiting, min": "number",
        "Setups, min": "number",
        "Late orders": "number",
    }
    points = briefing.trend[-TREND_SHIFTS:]
    return Table(columns, [[round(value, 2) for value in point] for point in points])


def _minutes(seconds: int) -> float:
    return round(seconds / MINUTE, 2)
