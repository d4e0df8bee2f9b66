"""How the page and the workbook write times and amounts."""

from collections.abc import Sequence
from datetime import timedelta

from fjsp_pipeline.shop.explain.text import repeated_hour
from fjsp_pipeline.shop.shifts import Calendar


def when(calendar: Calendar, moment: int) -> str:
    """As in "Tue 6 Jan 04:10"."""
    local = calendar.local(moment)
    return f"{local:%a} {local.day} {local:%b %H:%M} {repeated_hour(calendar, moment)}".rstrip()


def plan_title(calendar: Calendar, planned_at: int) -> str:
    local, shift = calendar.local(planned_at), calendar.shift_at(planned_at)
    clock = f"{local:%H:%M} {repeated_hour(calendar, planned_at)}".rstrip()
    return f"Plan of {local:%A} {local.day} {local:%B %Y}, {clock}, shift {shift.number}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + ("" if count == 1 else "s")


def listed(names: Sequence[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def utc_offset(calendar: Calendar, moment: int) -> int:
    return (calendar.local(moment).utcoffset() or timedelta()) // timedelta(seconds=1)
