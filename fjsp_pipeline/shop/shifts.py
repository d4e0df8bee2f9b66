"""The shift calendar, in the plant's time zone."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo


@dataclass(frozen=True)
class Shift:
    day: date
    """The production day, which begins with its first shift."""
    number: int
    """From 1, within the production day."""
    start: int
    end: int


@dataclass(frozen=True)
class Calendar:
    zone: ZoneInfo
    shift_starts: tuple[time, ...]
    """The first begins the production day. One with an earlier clock time is past midnight."""

    def local(self, moment: int) -> datetime:
        return datetime.fromtimestamp(moment, self.zone)

    def iso(self, moment: int) -> str:
        return self.local(moment).isoformat()

    def text(self, moment: int) -> str:
        """A moment as a planner would write it, with seconds only where there are any."""
        local = self.local(moment)
        return local.strftime("%Y-%m-%d %H:%M:%S" if local.second else "%Y-%m-%d %H:%M")

    def moment(self, day: date, clock: time) -> int:
        """A repeated clock time counts the first time round; a skipped one an hour later."""
        return int(datetime.combine(day, clock, self.zone).timestamp())

    def day_start(self, day: date) -> int:
        return self.moment(day, self.shift_starts[0])

    def shifts_of(self, day: date) -> list[Shift]:
        """The production day's shifts, less any that a clock change leaves without length."""
        first, tomorrow = self.shift_starts[0], day + timedelta(days=1)
        starts = {self.moment(day if c >= first else tomorrow, c) for c in self.shift_starts}
        day_start, day_end = self.day_start(day), self.day_start(tomorrow)
        bounds = [*sorted(start for start in starts if day_start <= start < day_end), day_end]
        return [Shift(day, n, start, end) for n, (start, end) in enumerate(pairwise(bounds), 1)]

    def production_day(self, moment: int) -> date:
        day = self.local(moment).date()
        return day if moment >= self.day_start(day) else day - timedelta(days=1)

    def shift_at(self, moment: int) -> Shift:
        return next(self.shifts_from(moment))

    def shifts_from(self, moment: int) -> Iterator[Shift]:
        """The shift under way at `moment` and, without end, all after it."""
        day = self.production_day(moment)
        while True:
            yield from (shift for shift in self.shifts_of(day) if shift.end > moment)
            day += timedelta(days=1)
