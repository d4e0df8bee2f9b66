"""What many draws of power cost, without going through the prices for each."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from fjsp_pipeline.shop.score import Draw
from fjsp_pipeline.shop.spans import HOUR
from fjsp_pipeline.shop.tariff import Price


class Meter:
    """The prices of a period, summed up so that the cost of a draw takes two binary searches."""

    def __init__(self, prices: Sequence[Price]) -> None:
        self._prices = prices
        self._starts = [price.start for price in prices]
        self._before = [0.0, *accumulate(p.per_kwh * (p.end - p.start) for p in prices)]

    def cost(self, found: Iterable[Draw], sooner: int = 0) -> float:
        """Of the draws, if they were all that many seconds sooner."""
        until = self._sum_until
        paid = (d.power_kw * (until(d.end - sooner) - until(d.start - sooner)) for d in found)
        return sum(paid) / HOUR

    def _sum_until(self, moment: int) -> float:
        place = max(0, bisect_right(self._starts, moment) - 1)
        return self._before[place] + self._prices[place].per_kwh * (moment - self._starts[place])
