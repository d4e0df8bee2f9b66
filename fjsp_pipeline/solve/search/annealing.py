"""The search's inner loop: change the draft, place what the change reaches, keep it or undo it."""

import math

import numpy as np

from fjsp_pipeline.solve.search.chance import between, uniform
from fjsp_pipeline.solve.search.changes import critical_step, propose
from fjsp_pipeline.solve.search.costs import change_in_costs, latest_end
from fjsp_pipeline.solve.search.jit import inlined, kernel, shared
from fjsp_pipeline.solve.search.lanes import keep, undo
from fjsp_pipeline.solve.search.placing import FAILED, lift, place_steps, setups_fit
from fjsp_pipeline.solve.search.tables import (
    NONE,
    Draft,
    Numbers,
    Record,
    Records,
    Tables,
    record,
)

MANNER = record(
    temperature=np.float64,
    lateness_weight=np.float64,
    start_weight=np.float64,
    makespan_weight=np.float64,
    overshoot_weight=np.float64,
    work_cost=np.float64,
    wait_cost=np.float64,
    energy_weight=np.float64,
    setup_weight=np.float64,
    work_weight=np.float64,
    idle_weight=np.float64,
    idle_cap=np.int64,
    keep_share=np.float64,
    critical_share=np.float64,
    margin=np.float64,
    pin_all=np.float64,
    resort=np.float64,
    target=np.int64,
    reach=np.int64,
    depth=np.int64,
    not_before=np.int64,
    patience=np.int64,
    focus=np.int64,
)
STANDING = record(lateness=np.float64, objective=np.float64, waiting=np.float64)


@shared
def replace(
    tables: Tables, draft: Draft, manner: Record, keep_modes: bool, limit: float, whole: bool
) -> int:
    steps, slots, queue, tally = tables.steps, draft.slots, draft.queue, draft.tally[0]
    first, changed = tally.first_changed, tally.end_changed
    end = min(len(queue), changed + manner.depth)
    left = 0
    for rank in range(first, end):
        index = queue[rank]
        while slots[index].lane != NONE:
            lift(tables, draft, index)
            if steps[index].last:
                left += 1
                break
            index += 1
    differs, running = whole, 0.0
    for rank in range(first, end):
        chain = queue[rank]
        order, stop = tables.orders[steps[chain].order], steps[chain].end_of_chain
        if stop < order.end_step and draft.ranks[stop] >= end:
            stop = order.end_step
        moved = place_steps(tables, draft, chain, stop, manner, keep_modes)
        if moved == FAILED:
            return -1
        for index in range(moved, stop):
            new, old = slots[index], draft.kept_slots[index]
            new.loose = False
            if new.start != old.start or new.mode != old.mode:
                differs = True
        if stop == order.end_step:
            new, old = slots[stop - 1], draft.kept_slots[stop - 1]
            left -= 1
            later = max(new.end, order.deadline) - max(old.end, order.deadline)
            running += order.priority * (
                manner.lateness_weight * later + manner.start_weight * (new.start - old.start)
            )
        if rank + 1 >= changed:
            if not differs:
                return -2
            if running > limit + manner.margin * math.sqrt(left):
                return -3
        if (
            manner.makespan_weight
            and (slots[stop - 1].end + steps[stop - 1].tail - manner.focus) * manner.makespan_weight
            > limit
            and order.priority
        ):
            return -3
    return 1 if setups_fit(tables, draft) else -1


@inlined
def _sort_by_time(tables, draft):
    queue = draft.queue
    for rank in range(1, len(queue)):
        chain, at = queue[rank], rank
        start = draft.slots[chain].start
        while at > 0 and draft.slots[queue[at - 1]].start > start:
            queue[at] = queue[at - 1]
            at -= 1
        queue[at] = chain
    for rank in range(len(queue)):
        draft.ranks[queue[rank]] = rank
        draft.kept_queue[rank] = queue[rank]


@kernel
def anneal(
    tables: Tables,
    draft: Draft,
    manners: Records,
    odds: Numbers,
    standings: Records,
    best_slots: Records,
    iterations: int,
    stats: Numbers,
) -> None:
    manner, current, best, line = manners[0], standings[0], standings[1], tables.line[0]
    makespan = latest_end(tables, draft.slots)
    for _ in range(iterations):
        draw, kind = uniform(draft), 0
        while draw >= odds[kind]:
            kind += 1
        index = NONE
        if uniform(draft) < manner.critical_share:
            index = critical_step(tables, draft, min(manner.target, makespan - 1))
        if index == NONE:
            index = draft.queue[between(draft, 0, len(draft.queue))]
            index = between(draft, index, tables.steps[index].end_of_chain)
        propose(tables, draft, manner, kind, index)
        keep_modes = uniform(draft) < manner.keep_share
        row = stats[kind * 2 + keep_modes]
        row[0] += 1
        if draft.tally[0].end_changed == 0:
            undo(draft)
            continue
        row[1] += 1
        limit = -manner.temperature * math.log(1 - uniform(draft))
        manner.focus = makespan
        outcome = replace(tables, draft, manner, keep_modes, limit, False)
        if outcome < 0:
            row[1 - outcome] += 1
            undo(draft)
            continue
        change = change_in_costs(tables, draft, manner.target)
        longer = latest_end(tables, draft.slots) - makespan if line.makespan else 0
        delta = (
            manner.lateness_weight * change.lateness
            + manner.start_weight * change.last_starts
            + manner.makespan_weight * longer
            + manner.overshoot_weight * change.overshoot
            + manner.work_cost * change.work
            + manner.wait_cost * change.waiting
            + manner.energy_weight * change.energy
        )
        if delta > limit:
            undo(draft)
            continue
        row[5] += 1
        row[6] += abs(delta)
        keep(draft)
        if uniform(draft) < manner.resort:
            _sort_by_time(tables, draft)
        makespan += longer
        current.lateness += change.lateness
        current.objective += change.energy + line.second_value * (
            longer if line.makespan else change.last_starts
        )
        current.waiting += change.waiting
        if _better(current, best):
            standings[1] = standings[0]
            for slot in range(len(best_slots)):
                best_slots[slot] = draft.slots[slot]


@inlined
def _better(one: Record, other: Record) -> bool:
    if abs(one.lateness - other.lateness) > 1e-4:
        return bool(one.lateness < other.lateness)
    if abs(one.objective - other.objective) > 1e-6:
        return bool(one.objective < other.objective)
    return bool(one.waiting < other.waiting)


@kernel
def requeue(tables: Tables, draft: Draft, manners: Records, standings: Records) -> bool:
    """Place everything afresh in the order of the queue, if that can be done."""
    tally, manner = draft.tally[0], manners[0]
    tally.first_changed, tally.end_changed = 0, len(draft.queue)
    makespan = latest_end(tables, draft.slots)
    if replace(tables, draft, manner, False, 1e30, True) < 0:
        undo(draft)
        return False
    change = change_in_costs(tables, draft, manner.target)
    line, current = tables.line[0], standings[0]
    longer = latest_end(tables, draft.slots) - makespan
    keep(draft)
    current.lateness += change.lateness
    current.objective += change.energy + line.second_value * (
        longer if line.makespan else change.last_starts
    )
    current.waiting += change.waiting
    return True
