"""The problem on a coarse grid of time, rounded so that every plan remains a solution.

A step that starts within a bucket counts as starting with it, and as long as the whole buckets in
its duration.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.score import Score
from fjsp_pipeline.shop.spans import DAY, MINUTE, Span, merged
from fjsp_pipeline.solve.bound.kernels import NEVER, UNLIMITED, Real, Stages, Whole
from fjsp_pipeline.solve.bound.prices import LeastEnergy, PriceCurve, profiles
from fjsp_pipeline.solve.bound.remaining import Remainder, Remainders, Stage
from fjsp_pipeline.solve.bound.workload import Pool, latest_by_deadline, sum_alone

_WIDTHS = (1, 5, 10, 15, 30, *(MINUTE * n for n in (1, 2, 3, 5, 6, 10, 15, 20, 30, 60, 120, 240)))
_BUCKETS_FOR_A_STEP = 320
_FEW_CELLS = 50_000
_LONGEST_WAIT_FOR_PRICES = 10 * DAY
_MOST_CELLS = 4_000_000


class Kind(NamedTuple):
    """Steps that cost the same in every bucket."""

    operation: str
    machines: Pool
    shortest: int

    @classmethod
    def of(cls, stage: Stage) -> "Kind":
        return cls(stage.operation, frozenset(stage.durations), stage.shortest)


class Buckets:
    def __init__(
        self,
        remainders: Remainders,
        rests: Sequence[Remainder],
        plan: Plan,
        present: Score,
        margin: float = 0.15,
    ) -> None:
        """Each order's cells reach further than `plan` suggests, by the share `margin`."""
        self.remainders, self.problem, self.rests = remainders, remainders.problem, rests
        self.value = self.problem.plant.order_minute_value or 0 if self.problem.prices_count else 1
        self.energy = LeastEnergy(remainders)
        deadlines = [latest_by_deadline(rest, present.lateness_min) for rest in rests]
        lasts = [
            int(min(pair))
            for pair in zip(deadlines, self._reach(plan, present, margin), strict=True)
        ]
        kinds = Counter(Kind.of(stage) for rest in rests for stage in rest.stages)
        self.kinds = {kind: number for number, kind in enumerate(kinds)}
        longest = max(max(stage.durations.values()) for rest in rests for stage in rest.stages)
        self.width = self._width(lasts, kinds)
        self.count = self.bucket(max(lasts) + longest) + 2
        self.edges = self.problem.now + self.width * np.arange(self.count + 1)
        self.stages = self._stages(lasts)
        self.beyond = np.array(list(map(self._cost_beyond, rests, lasts, deadlines)))
        """For each order, its least cost if it starts its last step after its last cell."""

    def bucket(self, moment: int) -> int:
        return (moment - self.problem.now) // self.width

    def weight(self, rest: Remainder) -> float:
        """The cost of each second of an order's delay."""
        return 0.0 if rest.order.cancelled else self.value * rest.order.priority / MINUTE

    def base_cost(self) -> float:
        """The objective with each order in its first cell, less the energy of the steps to plan."""
        now, rests = self.problem.now, self.rests
        rounding = sum(self.weight(rest) * ((rest.heads[-1] - now) % self.width) for rest in rests)
        alone = self.value * sum_alone(self.remainders, rests) / MINUTE
        return alone - rounding + self.energy.of_all(())

    def barred(self, machine: str) -> list[Span]:
        """When the machine can run none of the steps to plan."""
        problem, availability = self.problem, self.problem.availability
        since, until = problem.now - 1, int(self.edges[-1])
        ready = min(
            self.remainders.ready(machine, name) for name in self.remainders.operations[machine]
        )
        spans = [Span(step.start, step.end) for step in problem.fixed.by_machine.get(machine, ())]
        spans += availability.down(machine, since, until) + availability.closed(
            machine, since, until
        )
        return [span for span in (Span(since, ready), *spans) if since < span.end > span.start]

    def is_open(self, barred: Sequence[Span]) -> NDArray[np.bool_]:
        """For each bucket, whether its last second is clear. Every step in a bucket takes that."""
        is_open = np.ones(self.count, bool)
        for span in barred:
            is_open[max(0, self.bucket(span.start)) : self.bucket(span.end)] = False
        return is_open

    def may_start(self, barred: Sequence[Span], duration: int) -> NDArray[np.bool_]:
        """For each bucket, whether a step could start at some second of it."""
        may_start = np.ones(self.count, bool)
        starts = (Span(span.start - duration + 1, span.end) for span in barred)
        for first, end in merged(starts):
            may_start[max(0, self.bucket(first + self.width - 1)) : self.bucket(end)] = False
        return may_start

    def own_costs(self, barred: dict[str, list[Span]]) -> Real:
        """By kind and bucket: the least energy cost of a start, if one is possible."""
        costs = self._energy_costs()
        for kind, number in self.kinds.items():
            able = [self.may_start(barred[machine], kind.shortest) for machine in kind.machines]
            costs[number, ~np.any(able, axis=0)] = NEVER
        return costs

    def _energy_costs(self) -> Real:
        costs = np.zeros((len(self.kinds), self.count))
        if not self.problem.prices_count or self.problem.tariff is None:
            return costs
        ways = [profiles(self.remainders, kind.operation, kind.machines) for kind in self.kinds]
        reach = max(way.heating + way.duration for options in ways for way in options)
        first, last = self.problem.now, int(self.edges[-1])
        curve = PriceCurve(self.problem.tariff, first - reach, last + reach)
        for row, options in zip(costs, ways, strict=True):
            row[:] = NEVER
            for way in options:
                corners = curve.corners(way, first, last)
                starts = np.concatenate([self.edges[:-1], self.edges[1:] - 1, corners])
                np.minimum.at(row, (starts - first) // self.width, curve.cost(way, starts))
        return costs

    def _reach(self, plan: Plan, present: Score, margin: float) -> list[float]:
        """For each order, a last start beyond which the relaxation hardly wants to put it.

        That is when the plan has finished all the orders that could start before this one ends.
        With prices it is later by the delay that costs twice what an average order could save.
        """
        lasts = [plan.by_order[rest.order.id][-1] for rest in self.rests]
        arrivals = sorted(
            (rest.heads[0], last.end) for rest, last in zip(self.rests, lasts, strict=True)
        )
        cleared = list(accumulate((end for _, end in arrivals), max))
        least = self.value * sum_alone(self.remainders, self.rests) / MINUTE
        saving = (present.objective - least - self.energy.of_all(self.rests)) / len(self.rests)
        reach = []
        for rest, last in zip(self.rests, lasts, strict=True):
            end = cleared[bisect_right(arrivals, (last.end, math.inf)) - 1]
            stretch = margin * (end - rest.heads[0])
            if self.problem.prices_count:
                weight = self.weight(rest)
                stretch += min(
                    _LONGEST_WAIT_FOR_PRICES, 2 * saving / weight if weight else math.inf
                )
            reach.append(end + stretch)
        return reach

    def _width(self, lasts: Sequence[int], kinds: Counter[Kind]) -> int:
        """Among the widths that are fine and affordable, the one that loses the least work."""
        seconds = sum(
            (last - rest.heads[-1]) * len(rest.stages)
            for rest, last in zip(self.rests, lasts, strict=True)
        )
        tables = (max(lasts) - self.problem.now) * len(kinds)
        cells = max(_FEW_CELLS, kinds.total() * _BUCKETS_FOR_A_STEP)
        least = max(1, seconds / cells, max(seconds, tables) / _MOST_CELLS)
        finest = next((width for width in _WIDTHS if width >= least), math.ceil(least))

        def lost(width: int) -> tuple[int, int]:
            return sum(kind.shortest % width * count for kind, count in kinds.items()), -width

        return min(
            [finest, *(w for w in _WIDTHS if finest < w <= max(3 * finest, MINUTE))], key=lost
        )

    def _stages(self, lasts: Sequence[int]) -> Stages:
        width = self.width
        rows, delay_costs = [], []
        for rest, last in zip(self.rests, lasts, strict=True):
            following = [*rest.stages[1:], None]
            for stage, after, head, tail in zip(
                rest.stages, following, rest.heads, rest.tails, strict=True
            ):
                least = (stage.shortest + after.least_gap) // width if after else 0
                most = UNLIMITED
                if after and after.longest_gap is not None:
                    most = -(-(max(stage.durations.values()) + after.longest_gap) // width)
                kind = self.kinds[Kind.of(stage)]
                rows.append((self.bucket(head), self.bucket(last - tail), kind, least, most))
                delay_costs.append(0.0 if after else self.weight(rest) * width)
        first, final, kind_of, least_lead, most_lead = np.array(rows, np.int64).T.copy()
        cells: Whole = final - first + 1
        offsets = np.cumsum(cells) - cells - first
        return Stages(first, final, offsets, kind_of, least_lead, most_lead, np.array(delay_costs))

    def _cost_beyond(self, rest: Remainder, last: int, deadline: float) -> float:
        if last + 1 > deadline:
            return NEVER
        delay = last - int(self.edges[self.bucket(rest.heads[-1])])
        return self.weight(rest) * delay + self.energy.of_order(rest)
