"""The price of electricity over time."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from fjsp_pipeline.shop.spans import DAY, HOUR, Span, without

_RECENT = 7 * DAY


class Price(NamedTuple):
    start: int
    end: int
    per_kwh: float
    assumed: bool = False


class WeeklyPrice(NamedTuple):
    """A price that holds from this time of the week (Monday is 0) until the next one's."""

    weekday: int
    clock: time
    per_kwh: float


@dataclass(frozen=True)
class Tariff:
    """Listed prices first, then the weekly tariff, then an assumed price. One must be given."""

    zone: ZoneInfo
    listed: tuple[Price, ...] = ()
    """In order of time, without overlaps."""
    weekly: tuple[WeeklyPrice, ...] = ()

    @cached_property
    def assumed_per_kwh(self) -> float:
        """The mean size of the last week's listed prices, so that unpriced time is never free."""
        since = self.listed[-1].end - _RECENT
        recent = [price for price in self.listed if price.end > since]
        paid = sum(abs(price.per_kwh) * (price.end - price.start) for price in recent)
        return paid / sum(price.end - price.start for price in recent)

    def prices(self, start: int, end: int) -> list[Price]:
        """Prices that cover start..end exactly, in order of time."""
        if start >= end:
            return []
        first = bisect_right(self.listed, start, key=lambda price: price.end)
        last = bisect_right(self.listed, end - 1, key=lambda price: price.start)
        known = [
            Price(max(start, price.start), min(end, price.end), price.per_kwh)
            for price in self.listed[first:last]
        ]
        gaps = without(Span(start, end), (Span(price.start, price.end) for price in known))
        return sorted([*known, *(price for gap in gaps for price in self._fill(gap))])

    def cost(self, start: int, end: int, power_kw: float) -> float:
        return power_kw * sum(p.per_kwh * (p.end - p.start) for p in self.prices(start, end)) / HOUR

    def _fill(self, gap: Span) -> Iterator[Price]:
        if not self.weekly:
            yield Price(*gap, self.assumed_per_kwh, assumed=True)
            return
        day = datetime.fromtimestamp(gap.start, self.zone).date()
        monday = day - timedelta(days=day.weekday())
        changes = sorted(self.weekly)
        reached, per_kwh = gap.start, changes[-1].per_kwh
        while reached < gap.end:
            for change in changes:
                local = datetime.combine(
                    monday + timedelta(change.weekday), change.clock, self.zone
                )
                until = min(int(local.timestamp()), gap.end)
                if reached < until:
                    yield Price(reached, until, per_kwh)
                    reached = until
                per_kwh = change.per_kwh
            monday += timedelta(weeks=1)
