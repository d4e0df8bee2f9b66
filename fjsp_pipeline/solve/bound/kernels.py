"""The two shortest-path problems of the relaxation, compiled. Time counts in buckets."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjsp_pipeline.solve.search.jit import kernel, shared

Whole = NDArray[np.int64]
Real = NDArray[np.float64]

NEVER = 1e18
"""The cost of what cannot be done."""
UNLIMITED = 1 << 40


class Stages(NamedTuple):
    """For each step to plan. It has one cell for each bucket in which it may start."""

    first_bucket: Whole
    last_bucket: Whole
    cell_offset: Whole
    """Add a bucket to get its cell."""
    kind: Whole
    least_lead: Whole
    most_lead: Whole
    """Both from its start to the start of the order's next step."""
    delay_cost: Real
    """For each bucket of delay."""


class Orders(NamedTuple):
    first_stage: Whole
    last_stage: Whole
    pivot: Whole
    """The stage whose cells get the cost of the whole order."""


class Cells(NamedTuple):
    cost: Real
    """Of the step and of all the order's steps on its side away from the pivot."""
    start_before: Whole
    start_after: Whole
    queue: Whole
    """Room to work in."""


class Tenancy(NamedTuple):
    """Which kinds of step pay rent to which pools of machines."""

    kind: Whole
    pool: Whole
    length: Whole
    """In buckets."""


class Furnaces(NamedTuple):
    """The machines whose sequences are searched. A `kind` here is one of the pivots' kinds."""

    lead: Whole
    """By furnace, kind and next kind: from start to start, with the setup."""
    may_start: NDArray[np.bool_]
    """By furnace, kind and bucket."""
    ready: Whole
    """By furnace and kind."""


class Campaign(NamedTuple):
    """By kind and bucket, the pivot that gains most there; and room to work in."""

    gain: Real
    order: Whole
    best_cost: Real
    best_start: Whole
    kind_before: Whole


@kernel
def add_rents(tenancy: Tenancy, rents_before: Real, prices: Real) -> None:
    """Add to each start the rent of its buckets. `rents_before` sums each pool's earlier rents."""
    for entry in range(len(tenancy.kind)):
        row, paid = prices[tenancy.kind[entry]], rents_before[tenancy.pool[entry]]
        paid_by_end = paid[tenancy.length[entry] :]
        for bucket in range(len(paid_by_end) - 1):
            row[bucket] += paid_by_end[bucket] - paid[bucket]


@kernel
def count_use(tenancy: Tenancy, starts: Real, use: Real) -> None:
    """Add the machines that these starts take, by pool and bucket."""
    for entry in range(len(tenancy.kind)):
        row, taken = starts[tenancy.kind[entry]], use[tenancy.pool[entry]]
        for bucket in range(len(row)):
            if row[bucket]:
                for held in range(bucket, bucket + tenancy.length[entry]):
                    taken[held] += row[bucket]


@kernel
def price_orders(stages: Stages, orders: Orders, prices: Real, cells: Cells) -> None:
    """Give each pivot's cells the least cost of its order. `prices` are by kind and bucket."""
    for order in range(len(orders.pivot)):
        first, last, pivot = (
            orders.first_stage[order],
            orders.last_stage[order],
            orders.pivot[order],
        )
        for stage in range(first, last + 1):
            offset, opens = stages.cell_offset[stage], stages.first_bucket[stage]
            kind, delay_cost = stages.kind[stage], stages.delay_cost[stage]
            for bucket in range(opens, stages.last_bucket[stage] + 1):
                cells.cost[offset + bucket] = prices[kind, bucket] + delay_cost * (bucket - opens)
        for stage in range(first, pivot):
            if stages.most_lead[stage] == UNLIMITED:
                _add_cheapest_earlier(stages, cells, stage + 1)
            else:
                reach = -stages.most_lead[stage], -stages.least_lead[stage]
                _add_cheapest(stages, cells, stage + 1, stage, reach, cells.start_before)
        for stage in range(last - 1, pivot - 1, -1):
            reach = stages.least_lead[stage], stages.most_lead[stage]
            _add_cheapest(stages, cells, stage, stage + 1, reach, cells.start_after)


@shared
def _add_cheapest_earlier(stages: Stages, cells: Cells, stage: int) -> None:
    """`_add_cheapest` for the commonest case: the step before, with no limit on the wait."""
    offset, other = stages.cell_offset[stage], stages.cell_offset[stage - 1]
    coming, lead = stages.first_bucket[stage - 1], stages.least_lead[stage - 1]
    least, cheapest, last = NEVER, coming, stages.last_bucket[stage - 1]
    for bucket in range(stages.first_bucket[stage], stages.last_bucket[stage] + 1):
        while coming <= min(last, bucket - lead):
            if cells.cost[other + coming] < least:
                least, cheapest = cells.cost[other + coming], coming
            coming += 1
        cells.cost[offset + bucket] += least
        cells.start_before[offset + bucket] = cheapest


@shared
def _add_cheapest(
    stages: Stages, cells: Cells, stage: int, neighbour: int, reach: tuple[int, int], chosen: Whole
) -> None:
    """Add to each cell the cheapest cell of a neighbouring stage that lies within reach of it."""
    cost, queue = cells.cost, cells.queue
    offset, other = stages.cell_offset[stage], stages.cell_offset[neighbour]
    coming, last = stages.first_bucket[neighbour], stages.last_bucket[neighbour]
    nearest, furthest = reach
    head = tail = 0
    for bucket in range(stages.first_bucket[stage], stages.last_bucket[stage] + 1):
        # The queue holds the buckets within reach that no later one undercuts, cheapest first.
        while coming <= min(last, bucket + furthest):
            while tail > head and cost[other + queue[tail - 1]] > cost[other + coming]:
                tail -= 1
            queue[tail] = coming
            tail += 1
            coming += 1
        while head < tail and queue[head] < bucket + nearest:
            head += 1
        if head < tail:
            cost[offset + bucket] += cost[other + queue[head]]
            chosen[offset + bucket] = queue[head]
        else:
            cost[offset + bucket] = NEVER


@kernel
def place_orders(
    stages: Stages, orders: Orders, cells: Cells, which: Whole, elsewhere: Real, starts: Real
) -> float:
    """Start these orders where they cost least, unless `elsewhere` is less. Returns the sum."""
    total = 0.0
    for order in which:
        pivot = orders.pivot[order]
        least, cheapest = elsewhere[order], -1
        for bucket in range(stages.first_bucket[pivot], stages.last_bucket[pivot] + 1):
            if cells.cost[stages.cell_offset[pivot] + bucket] < least:
                least, cheapest = cells.cost[stages.cell_offset[pivot] + bucket], bucket
        total += least
        if cheapest >= 0:
            _count_starts(stages, orders, cells, order, cheapest, starts)
    return total


@shared
def _count_starts(
    stages: Stages, orders: Orders, cells: Cells, order: int, pivot_start: int, starts: Real
) -> None:
    pivot, bucket = orders.pivot[order], pivot_start
    starts[stages.kind[pivot], bucket] += 1
    for stage in range(pivot, orders.first_stage[order], -1):
        bucket = cells.start_before[stages.cell_offset[stage] + bucket]
        starts[stages.kind[stage - 1], bucket] += 1
    bucket = pivot_start
    for stage in range(pivot, orders.last_stage[order]):
        bucket = cells.start_after[stages.cell_offset[stage] + bucket]
        starts[stages.kind[stage + 1], bucket] += 1


@kernel
def offer_pivots(
    stages: Stages, orders: Orders, cells: Cells, kinds: Whole, fees: Real, campaign: Campaign
) -> None:
    """Find the order that gains most, its fee less its cost, for each kind and bucket."""
    for order in range(len(kinds)):
        kind, pivot = kinds[order], orders.pivot[order]
        if kind >= 0:
            for bucket in range(stages.first_bucket[pivot], stages.last_bucket[pivot] + 1):
                gain = fees[order] - cells.cost[stages.cell_offset[pivot] + bucket]
                if gain > campaign.gain[kind, bucket]:
                    campaign.gain[kind, bucket], campaign.order[kind, bucket] = gain, order


@kernel
def run_furnaces(
    stages: Stages,
    orders: Orders,
    cells: Cells,
    furnaces: Furnaces,
    campaign: Campaign,
    runs: Real,
    starts: Real,
) -> float:
    """Give each furnace the sequence that gains most. Counts the runs; returns the cost."""
    total = 0.0
    for furnace in range(len(furnaces.ready)):
        _search_sequences(furnaces, furnace, campaign)
        least, kind, bucket = 0.0, -1, campaign.gain.shape[1] - 1
        for last in range(len(campaign.gain)):
            if campaign.best_cost[bucket, last] < least:
                least, kind = campaign.best_cost[bucket, last], last
        total += least
        while kind >= 0:
            bucket = campaign.best_start[bucket, kind]
            order, before = campaign.order[kind, bucket], campaign.kind_before[bucket, kind]
            runs[order] += 1
            _count_starts(stages, orders, cells, order, bucket, starts)
            bucket -= furnaces.lead[furnace, before, kind]
            kind = before
    return total


@shared
def _search_sequences(furnaces: Furnaces, furnace: int, campaign: Campaign) -> None:
    """`best_cost` becomes that of the best sequence whose last step has started by each bucket."""
    kinds, buckets = campaign.gain.shape
    best_cost, best_start = campaign.best_cost, campaign.best_start
    for bucket in range(buckets):
        for kind in range(kinds):
            best_cost[bucket, kind] = best_cost[bucket - 1, kind] if bucket else NEVER
            best_start[bucket, kind] = best_start[bucket - 1, kind]
            gain = campaign.gain[kind, bucket]
            # A step that gains nothing can be left out, since leads are shortest paths.
            if gain <= 0 or not furnaces.may_start[furnace, kind, bucket]:
                continue
            least, chosen = (0.0 if bucket >= furnaces.ready[furnace, kind] else NEVER), -1
            for before in range(kinds):
                started = bucket - furnaces.lead[furnace, before, kind]
                if started >= 0 and best_cost[started, before] < least:
                    least, chosen = best_cost[started, before], before
            if least < NEVER and least - gain < best_cost[bucket, kind]:
                best_cost[bucket, kind], best_start[bucket, kind] = least - gain, bucket
                campaign.kind_before[bucket, kind] = chosen
