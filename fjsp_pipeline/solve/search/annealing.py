"""The search's inner loop: change the draft, place what the change reaches, keep it or undo it."""

import math

import numpy as np

from fjsp_pipeline.solve.search.chance import between, uniform
from fjsp_pipeline.solve.search.costs import Costs, change_in_costs, latest_end
from fjsp_pipeline.solve.search.critical import critical_step, reinsert, update_tails
from fjsp_pipeline.solve.search.jit import inlined, kernel, shared
from fjsp_pipeline.solve.search.lanes import keep, undo
from fjsp_pipeline.solve.search.order_changes import move_order
from fjsp_pipeline.solve.search.placing import FAILED, lift, place_steps, setups_fit
from fjsp_pipeline.solve.search.queueing import revisit, sort_by_start
from fjsp_pipeline.solve.search.step_changes import delay, hurry, overtake, reassign
from fjsp_pipeline.solve.search.tables import NONE, Draft, Numbers, Record, Records, Tables, record

SHIFT, SWAP, TRADE, OVERTAKE, REASSIGN, EXCHANGE, HURRY, DELAY, REINSERT, START_OVER = range(10)

STANDING = record(lateness=np.float64, objective=np.float64, waiting=np.float64)
"""A draft's score, less that of the plan from which the search started."""
CURRENT, BEST = range(2)


@kernel
def anneal(
    tables: Tables,
    draft: Draft,
    manners: Records,
    changes: Numbers,
    standings: Records,
    best_slots: Records,
) -> None:
    """Try each of `changes`. A draft that beats the best standing is copied to `best_slots`."""
    manner, line = manners[0], tables.line[0]
    makespan = latest_end(tables, draft.slots) if line.makespan else 0
    # A copy costs more than a change on a long plan, so there only a batch's last draft counts.
    copies_are_cheap = len(draft.queue) <= 4 * manner.depth
    for change in changes:
        allowed = -manner.temperature * math.log(1 - uniform(draft))
        if change == START_OVER:
            allowed = math.inf
        _propose(tables, draft, manner, change, makespan, allowed)
        if draft.tally[0].end_changed == 0:
            continue
        if not _place_again(tables, draft, manner, makespan, allowed):
            undo(draft)
            continue
        costs = change_in_costs(tables, draft, manner.target)
        longer = latest_end(tables, draft.slots) - makespan if line.makespan else 0
        cost = _weighted(manner, costs, longer)
        if cost > allowed:
            undo(draft)
            continue
        draft.tally[0].worsened += cost > 0.1 * manner.temperature
        if manner.by_time:
            sort_by_start(draft)
            update_tails(tables, draft)
        keep(draft)
        makespan += longer
        current = standings[CURRENT]
        current.lateness += costs.lateness
        current.objective += line.second_value * (longer if line.makespan else costs.last_starts)
        current.objective += costs.energy + manner.upheaval_price * costs.upheaval
        current.waiting += costs.waiting
        if copies_are_cheap:
            _note_best(draft, standings, best_slots)
    _note_best(draft, standings, best_slots)


@inlined
def _propose(
    tables: Tables, draft: Draft, manner: Record, change: int, makespan: int, allowed: float
) -> None:
    """Make one change to the queue or the wishes. Where it cannot be made, nothing is changed."""
    if change == REINSERT:
        reinsert(tables, draft, manner, makespan, allowed)
        return
    if uniform(draft) < manner.critical_share:
        index = critical_step(tables, draft, makespan)
    else:
        chain = draft.queue[between(draft, manner.first_rank, manner.end_rank)]
        index = between(draft, chain, tables.steps[chain].end_of_chain)
    if change <= TRADE:
        move_order(tables, draft, manner, index, change != SHIFT, change == TRADE)
    elif change == OVERTAKE:
        overtake(tables, draft, index)
    elif change <= EXCHANGE:
        reassign(tables, draft, index, change == EXCHANGE)
    elif change == HURRY:
        hurry(tables, draft, index)
    elif change == DELAY:
        delay(tables, draft, index)
    else:
        revisit(tables, draft, draft.queue[0])
        revisit(tables, draft, draft.queue[-1])


@inlined
def _place_again(
    tables: Tables, draft: Draft, manner: Record, makespan: int, allowed: float
) -> bool:
    """Place the changed part of the queue and `depth` places behind it. The rest stays put.

    It gives up when the change has come to nothing, or is unlikely to end within `allowed`.
    """
    steps, slots, kept, tally = tables.steps, draft.slots, draft.kept_slots, draft.tally[0]
    end = min(len(draft.queue), tally.end_changed + manner.depth)
    orders_left = _lift_ranks(tables, draft, manner, tally.first_changed, end)
    loyal, differs, cost = uniform(draft) < manner.loyal_share, allowed == math.inf, 0.0
    for rank in range(tally.first_changed, end):
        chain = draft.queue[rank]
        order, stop = tables.orders[steps[chain].order], steps[chain].end_of_chain
        if stop < order.end_step and draft.ranks[stop] >= end:
            stop = order.end_step
        moved = place_steps(tables, draft, chain, stop, manner, loyal)
        if moved == FAILED:
            return False
        for index in range(moved, stop):
            slots[index].loose = False
            differs |= (
                slots[index].start != kept[index].start or slots[index].mode != kept[index].mode
            )
        if stop == order.end_step:
            orders_left -= 1
            new, old = slots[stop - 1], kept[stop - 1]
            later = max(new.end, order.deadline) - max(old.end, order.deadline)
            cost += order.priority * manner.lateness_weight * later
            cost += order.priority * manner.start_weight * (new.start - old.start)
            overshoots = new.end - makespan > allowed + manner.hope - cost
            if manner.makespan_weight and order.priority and overshoots:
                return False
        if rank + 1 < tally.end_changed:
            continue
        if not differs or cost > allowed + manner.hope * math.sqrt(orders_left):
            return False
        if manner.by_time and rank >= tally.end_changed and cost >= 0:
            longer = slots[chain].start + draft.tails[chain] - makespan
            if manner.makespan_weight * longer > allowed + manner.temperature:
                return False
    return setups_fit(tables, draft)


@shared
def _lift_ranks(tables: Tables, draft: Draft, manner: Record, first: int, end: int) -> int:
    """Lift these chains and the rest of their orders. Returns how many orders that is.

    On a long plan they may then go back no further than `depth` places of the queue reach.
    """
    orders = 0
    earliest = draft.slots[draft.queue[first - manner.depth]].start if first > manner.depth else 0
    for rank in range(first, end):
        index = draft.queue[rank]
        if draft.slots[index].lane == NONE:
            continue
        orders += 1
        earliest = min(earliest, draft.slots[index].start)
        for lifted in range(index, tables.orders[tables.steps[index].order].end_step):
            lift(tables, draft, lifted)
    manner.not_before = earliest
    return orders


@inlined
def _weighted(manner: Record, costs: Costs, longer: int) -> float:
    return float(
        manner.lateness_weight * costs.lateness
        + manner.start_weight * costs.last_starts
        + manner.makespan_weight * longer
        + manner.overshoot_weight * costs.overshoot
        + manner.work_weight * costs.work
        + manner.wait_weight * costs.waiting
        + manner.energy_weight * costs.energy
        + manner.upheaval_weight * costs.upheaval
    )


@shared
def _note_best(draft: Draft, standings: Records, best_slots: Records) -> None:
    current, best = standings[CURRENT], standings[BEST]
    if abs(current.lateness - best.lateness) > 1e-4:
        better = current.lateness < best.lateness
    elif abs(current.objective - best.objective) > 1e-6:
        better = current.objective < best.objective
    else:
        better = current.waiting < best.waiting
    if better:
        standings[BEST] = current
        for slot in range(len(best_slots)):
            best_slots[slot] = draft.slots[slot]
