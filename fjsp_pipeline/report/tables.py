"""What the workbook's sheets say, apart from how they look."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from fjsp_pipeline.report.attention import main_delay, notices
from fjsp_pipeline.report.briefing import TREND_SHIFTS, Briefing, Slot
from fjsp_pipeline.report.kpis import kpis, machine_loads, remarks
from fjsp_pipeline.shop.explain import Explanation
from fjsp_pipeline.shop.plan import Link, Move, Step
from fjsp_pipeline.shop.plant import SHELF
from fjsp_pipeline.shop.spans import MINUTE

Kind = Literal["name", "prose", "moment", "number", "share"]
Cell = str | float | None


class Table(NamedTuple):
    columns: dict[str, Kind]
    rows: Sequence[Sequence[Cell]]
    if_empty: str = ""


class Sheet(NamedTuple):
    name: str
    """As it should be, though a workbook may not allow it."""
    title: str
    table: Table


def sheets(briefing: Briefing) -> Iterator[Sheet]:
    yield Sheet("Attention", "What needs attention", _attention(briefing))
    yield Sheet("KPIs", "KPIs", _kpis(briefing))
    yield Sheet("Orders", "Open orders", _orders(briefing))
    yield Sheet("Steps", "Steps of the open orders", _steps(briefing))
    for machine in briefing.slots:
        yield Sheet(machine, f"Dispatch list for {machine}", _dispatch(briefing, machine))
    if briefing.line.plant.manipulator:
        yield Sheet("Manipulator", "Dispatch list for the manipulator", _moves(briefing))
    yield Sheet("Machine use", "Machine use until the plan ends", _machine_use(briefing))
    if briefing.trend:
        yield Sheet("Shifts", "KPIs of the last shifts", _trend(briefing))


def _attention(briefing: Briefing) -> Table:
    rows: list[Sequence[Cell]] = []
    for notice in notices(briefing):
        rows += [(notice.kind, item.subject, item.text) for item in notice.entries]
        if notice.left_out:
            rows.append((notice.kind, None, f"{notice.left_out} more are not listed here."))
    columns: dict[str, Kind] = {"What": "name", "Which": "name", "Detail": "prose"}
    return Table(columns, rows, "Nothing needs attention.")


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
    return Table(columns, rows, "No order is open.")


def _steps(briefing: Briefing) -> Table:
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
    ]
    return Table(columns, rows, "No order is open.")


def _dispatch(briefing: Briefing, machine: str) -> Table:
    columns: dict[str, Kind] = {
        "Begin setup": "moment",
        "Setup": "name",
        "To °C": "number",
        "Start": "moment",
        "End": "moment",
        "Order": "name",
        "Step": "number",
        "Operation": "name",
        "From": "name",
        "To": "name",
        "Note": "prose",
    }
    work = [
        (slot.step.start, _dispatch_row(briefing, slot))
        for slot in briefing.slots[machine]
        if briefing.is_to_come(slot.step)
    ]
    repairs = [
        (start, (None, None, None, start, end, *[None] * 5, "machine down"))
        for start, end in briefing.line.availability.down(
            machine, briefing.now, briefing.period.end
        )
    ]
    rows = [row for _, row in sorted([*work, *repairs], key=lambda entry: entry[0])]
    return Table(columns, rows, "No work is planned.")


def _dispatch_row(briefing: Briefing, slot: Slot) -> Sequence[Cell]:
    step = slot.step
    arrives = briefing.links.get(step.key)
    leaves = briefing.links.get((step.order_id, step.step + 1))
    order = briefing.explanations.get(step.order_id)
    return (
        slot.begins if slot.setup else None,
        _setup(slot),
        slot.start_temp_c,
        step.start,
        step.end,
        step.order_id,
        step.step,
        step.operation,
        _place(arrives, arrives.before) if arrives else "new load",
        _place(leaves, leaves.after) if leaves else "unload",
        ", ".join(_notes(briefing, step, order)),
    )


def _setup(slot: Slot) -> str | None:
    doing = ["change over"] if slot.setup > slot.ramp else []
    held, needed = slot.held_temp_c, slot.start_temp_c
    if slot.ramp and held is not None and needed is not None:
        doing.append("heat" if needed > held else "cool" if needed < held else "hold")
    return ", ".join(doing)


def _place(link: Link, other_end: Step) -> str:
    """Where a load is on the far side of a link: on a shelf, or on the other step's machine."""
    return _shelf(link.after) if link.after.shelf is not None else other_end.machine


def _shelf(step: Step) -> str:
    return SHELF if step.shelf is None else f"{SHELF} {step.shelf}"


def _notes(briefing: Briefing, step: Step, found: Explanation | None) -> Iterator[str]:
    if step.start < briefing.now:
        yield "under way"
    if found is None:
        return
    if step.step < len(found.order.steps) and found.order.steps[step.step].no_delay:
        yield "move on at once"
    if found.lateness:
        yield "late"
    if found.state in ("held", "cancelled"):
        yield found.state


def _moves(briefing: Briefing) -> Table:
    columns: dict[str, Kind] = {
        "Pick up": "moment",
        "Put down": "moment",
        "Order": "name",
        "For step": "number",
        "From": "name",
        "To": "name",
    }

    def named(place: str, move: Move) -> str:
        link = briefing.links.get(move.key)
        return _shelf(link.after) if link and place == SHELF else place

    rows = [
        (
            move.start,
            move.end,
            move.order_id,
            move.step,
            named(move.from_place, move),
            named(move.to_place, move),
        )
        for move in briefing.moves
        if briefing.is_to_come(move)
    ]
    return Table(columns, rows, "No move is planned.")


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
        for machine, load in machine_loads(briefing).items()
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
