"""Bounds that take no solver: each order alone, and the work of each set of machines."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from fjsp_pipeline.shop.spans import MINUTE
from fjsp_pipeline.solve.bound.prices import LeastEnergy
from fjsp_pipeline.solve.bound.remaining import Remainder, Remainders

Pool = frozenset[str]
"""A set of machines."""

_MOST_THRESHOLDS = 8


class Work(NamedTuple):
    """A step that its pool must run."""

    order_id: str
    priority: float
    head: int
    duration: int
    tail: int
    """From its end to the end of its order."""
    delay_free_start: int
    """The latest start that lets its order's last step start as early as it could alone."""


def quick(remainders: Remainders, rests: Sequence[Remainder]) -> float:
    """A bound on the objective."""
    return with_energy(remainders, rests, time_bound(remainders, rests))


def with_energy(remainders: Remainders, rests: Sequence[Remainder], minutes: float) -> float:
    """A bound on the objective, from one on its time part."""
    problem = remainders.problem
    if not problem.prices_count:
        return minutes
    return LeastEnergy(remainders).of_all(rests) + (problem.plant.order_minute_value or 0) * minutes


def time_bound(remainders: Remainders, rests: Sequence[Remainder]) -> float:
    """A bound on the weighted last starts or on the makespan, in minutes."""
    problem = remainders.problem
    counted = [rest for rest in rests if not rest.order.cancelled]
    if problem.objective == "last-start":
        delay = max((_least_delay(*pool) for pool in pool_work(counted)), default=0.0)
        return (sum_alone(remainders, rests) + delay) / MINUTE
    fixed = problem.fixed.by_order
    ends = [fixed[o.id][-1].end for o in problem.orders if o.id in fixed and not o.cancelled]
    ends += [rest.heads[-1] + rest.stages[-1].shortest for rest in counted]
    ends += [_least_end(*pool) for pool in pool_work(counted)]
    return (max([problem.now, *ends]) - problem.now) / MINUTE


def sum_alone(remainders: Remainders, rests: Sequence[Remainder]) -> float:
    """The weighted last starts, in seconds, if no order ever waited for another."""
    problem = remainders.problem
    starts = {name: steps[-1].start for name, steps in problem.fixed.by_order.items()}
    starts.update((rest.order.id, rest.heads[-1]) for rest in rests)
    counted = (order for order in problem.orders if not order.cancelled)
    return sum(order.priority * (starts[order.id] - order.release) for order in counted)


def latest_by_deadline(rest: Remainder, lateness_min: float) -> float:
    """The latest start of an order's last step in any plan with no more lateness than this."""
    order = rest.order
    if order.deadline is None or order.cancelled:
        return math.inf
    allowance = (lateness_min + 1e-6) * MINUTE / order.priority
    return order.deadline + allowance - rest.stages[-1].shortest


def latest_by_objective(
    remainders: Remainders, rests: Sequence[Remainder], objective: float
) -> list[float]:
    """The latest start of each order's last step in any plan with no greater objective."""
    problem = remainders.problem
    seconds = (objective + 1e-6) * MINUTE
    if problem.prices_count:
        value = problem.plant.order_minute_value or 0
        seconds -= LeastEnergy(remainders).of_all(rests) * MINUTE
        seconds = seconds / value if value > 0 else math.inf
    slack = seconds - sum_alone(remainders, rests)
    pools = list(pool_work([rest for rest in rests if not rest.order.cancelled]))

    def latest(rest: Remainder) -> float:
        if problem.objective == "makespan":
            return problem.now + seconds - rest.stages[-1].shortest
        others = ((size, [w for w in work if w.order_id != rest.order.id]) for size, work in pools)
        delay_of_others = max((_least_delay(*pool) for pool in others), default=0.0)
        return rest.heads[-1] + (slack - delay_of_others) / rest.order.priority

    return [math.inf if rest.order.cancelled else latest(rest) for rest in rests]


def pools_of(groups: Iterable[Pool]) -> list[Pool]:
    """The sets of machines that steps choose from, and the unions of those that overlap."""
    groups = list(dict.fromkeys(groups))
    return list(dict.fromkeys([*groups, *departments(groups)]))


def departments(groups: Iterable[Pool]) -> list[Pool]:
    """The largest sets of machines that are joined by sharing steps."""
    unions: list[Pool] = []
    for group in groups:
        joined = group.union(*(union for union in unions if union & group))
        unions = [*(union for union in unions if not union & group), joined]
    return unions


def pool_work(rests: Sequence[Remainder]) -> Iterator[tuple[int, list[Work]]]:
    """The size of each pool, and the steps that cannot run outside it."""
    by_group = defaultdict(list)
    for rest in rests:
        order, ends = rest.order, rest.heads[-1] + rest.stages[-1].shortest
        for stage, head, tail in zip(rest.stages, rest.heads, rest.to_end, strict=True):
            free = ends - tail - stage.shortest
            work = Work(order.id, order.priority, head, stage.shortest, tail, free)
            by_group[frozenset(stage.durations)].append(work)
    for pool in pools_of(by_group):
        yield len(pool), [work for group in by_group if group <= pool for work in by_group[group]]


def _least_delay(size: int, steps: Sequence[Work]) -> float:
    """The weighted delay that a pool must cause, counting each order's longest step there.

    This is the bound of Eastman, Even and Isaacs: one machine as fast as the whole pool.
    """
    longest = {work.order_id: work for work in sorted(steps, key=lambda work: work.duration)}
    queue = sorted(longest.values(), key=lambda work: work.duration / work.priority)
    opens = min((work.head for work in queue), default=0)
    done = accumulate(work.duration for work in queue)
    starts = (
        opens - work.delay_free_start + total / size - work.duration * (size + 1) / (2 * size)
        for work, total in zip(queue, done, strict=True)
    )
    return max(0.0, sum(work.priority * late for work, late in zip(queue, starts, strict=True)))


def _least_end(size: int, steps: Sequence[Work]) -> int:
    """Over the steps with at least some head and tail: the work, shared as evenly as it can be."""
    least = 0
    for head in _thresholds(work.head for work in steps):
        later = [work for work in steps if work.head >= head]
        for tail in _thresholds(work.tail for work in later):
            least = max(least, _shared_evenly(size, [work for work in later if work.tail >= tail]))
    return least


def _shared_evenly(size: int, steps: Sequence[Work]) -> int:
    """Each machine that takes part has a first step with a head and a last with a tail."""
    heads = accumulate(sorted(work.head for work in steps)[:size])
    tails = accumulate(sorted(work.tail for work in steps)[:size])
    total = sum(work.duration for work in steps)
    idle = enumerate(zip(heads, tails, strict=True), 1)
    return min(-(-(before + total + after) // used) for used, (before, after) in idle)


def _thresholds(values: Iterable[int]) -> list[int]:
    distinct = sorted(set(values))
    return distinct[:: math.ceil(len(distinct) / _MOST_THRESHOLDS)]
