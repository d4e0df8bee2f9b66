"""When machines are under repair, and when they are outside their working windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from fjsp_pipeline.shop.spans import Span, merged, without


@dataclass(frozen=True)
class Availability:
    zone: ZoneInfo
    down_rows: Mapping[str, Sequence[Span]] = field(default_factory=dict)
    up_rows: Mapping[str, Sequence[Span]] = field(default_factory=dict)

    def down(self, machine: str, start: int, end: int) -> list[Span]:
        """The machine's downtime that reaches into start..end. It bars steps and setups."""
        rows = self.down_rows.get(machine, ())
        return merged(span for span in rows if span.overlaps(start, end))

    def closed(self, machine: str, start: int, end: int) -> list[Span]:
        """The parts of start..end outside the machine's windows. They bar steps, not setups.

        Windows apply from the calendar day of the first one, and those of the last day repeat
        daily by the local clock. The result is cut off at `start` and `end`, so ask with a margin
        to test an instant.
        """
        windows = self.up_rows.get(machine)
        if not windows:
            return []
        first_day = self._local(min(windows).start).date()
        applies = int(datetime.combine(first_day, time(), self.zone).timestamp())
        repeats = self._repeats(windows, start, end)
        return without(Span(max(start, applies), end), [*windows, *repeats])

    def _repeats(self, windows: Sequence[Span], start: int, end: int) -> list[Span]:
        last_day = self._local(max(windows).start).date()
        repeats = []
        for window in windows:
            opens = self._local(window.start)
            if opens.date() != last_day:
                continue
            closes = self._local(window.end)
            first = max(1, (self._local(start).date() - closes.date()).days)
            for days in range(first, (self._local(end).date() - last_day).days + 1):
                later = timedelta(days)
                repeat = Span(int((opens + later).timestamp()), int((closes + later).timestamp()))
                if repeat.start < repeat.end:
                    repeats.append(repeat)
        return repeats

    def _local(self, moment: int) -> datetime:
        return datetime.fromtimestamp(moment, self.zone)
