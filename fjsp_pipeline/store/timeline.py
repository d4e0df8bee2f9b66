"""The shifts and prices that the KPIs are counted in, kept long enough for the current plan."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import takewhile

from fjsp_pipeline.shop.line import Line
from fjsp_pipeline.shop.outcome import Outcome
from fjsp_pipeline.shop.shifts import Calendar
from fjsp_pipeline.store.database import Database
from fjsp_pipeline.store.records import Record

_REACH = 'SELECT min(start), max("end") FROM internal.shifts'


def cover(database: Database, line: Line, outcome: Outcome, records: Iterable[Record]) -> None:
    """Reach from the origin to the plan's end, and back to anything in `records` that lies earlier.

    Shifts that are over stay as they were, whatever becomes of the calendar.
    """
    now = outcome.planned_at
    end = max([now, *(step.end for step in outcome.plan.steps)])
    steps = (row for record in records for row in record.steps)
    start = min([line.origin, now, *(row.start - max(row.setup, row.heating) for row in steps)])
    calendar = line.plant.calendar
    database.write('DELETE FROM internal.shifts WHERE "end" > $1', now)
    [(first, last)] = database.rows(_REACH)
    opening = calendar.shift_at(start).start
    closing = calendar.shift_at(end).end
    if first is None:
        first = last = opening
    missing = [*_shifts(calendar, opening, first), *_shifts(calendar, last, closing)]
    database.insert("internal.shifts", missing)
    prices = line.tariff.prices(min(opening, first), closing) if line.tariff else []
    database.write("DELETE FROM internal.prices")
    database.insert("internal.prices", prices)


def _shifts(calendar: Calendar, start: int, end: int) -> Iterator[tuple[date, int, int, int]]:
    if start < end:
        for shift in takewhile(lambda shift: shift.start < end, calendar.shifts_from(start)):
            yield shift.day, shift.number, max(start, shift.start), min(end, shift.end)
