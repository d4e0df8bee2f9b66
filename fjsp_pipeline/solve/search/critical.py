"""Changes aimed at the steps that decide the makespan, judged before anything is placed.

The length of the longest path through a step at a new place is estimated from the ends before it
and the tails after it, after Mastrolilli and Gambardella (2000).
"""

import math
from typing import NamedTuple

from fjsp_pipeline.solve.search.chance import between, uniform
from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.lanes import last_ended_by, link, unlink
from fjsp_pipeline.solve.search.queueing import advance_in_sequence, loosen
from fjsp_pipeline.solve.search.tables import NEVER, NONE, Draft, Record, Tables


class Place(NamedTuple):
    length: float
    """Of the longest path through the step, with a little noise."""
    before: int


@shared
def update_tails(tables: Tables, draft: Draft) -> None:
    """The queue must be sorted by start."""
    for rank in range(len(draft.queue) - 1, -1, -1):
        chain = draft.queue[rank]
        for index in range(tables.steps[chain].end_of_chain - 1, chain - 1, -1):
            slot = draft.slots[index]
            on_machine = _setup(tables, draft, index, slot.after) + draft.tails[slot.after]
            in_order = _order_tail(tables, draft, index)
            draft.tails[index] = slot.end - slot.start + max(on_machine, in_order)


@shared
def critical_step(tables: Tables, draft: Draft, makespan: int) -> int:
    """A step on a longest path, or close to one if a few draws find none."""
    best, longest = NONE, -NEVER
    for _ in range(24):
        chain = draft.queue[between(draft, 0, len(draft.queue))]
        index = between(draft, chain, tables.steps[chain].end_of_chain)
        length = draft.slots[index].start + draft.tails[index]
        if length >= makespan:
            return index
        if length > longest:
            best, longest = index, length
    return best


@shared
def reinsert(tables: Tables, draft: Draft, manner: Record, makespan: int, allowed: float) -> None:
    """Move the most promising of a few critical steps, unless that must cost over `allowed`."""
    tally, noise = draft.tally[0], manner.noise * manner.temperature
    index, row, before, least = NONE, 0, 0, allowed + makespan
    tally.reinsertions += 1
    for _ in range(manner.candidates):
        candidate = critical_step(tables, draft, makespan)
        if draft.rests_until[candidate] > tally.reinsertions:
            continue
        step, slot = tables.steps[candidate], draft.slots[candidate]
        mode = between(draft, step.first_mode, step.end_mode)
        if mode != slot.mode:
            place = _on_other_machine(tables, draft, candidate, tables.modes[mode], noise)
        elif uniform(draft) < 0.5:
            place = _later(tables, draft, candidate, noise)
        else:
            place = _earlier(tables, draft, candidate, noise)
        more_work = tables.modes[mode].duration - (slot.end - slot.start)
        price = place.length + manner.work_weight * more_work
        if price < least:
            index, row, before, least = candidate, mode, place.before, price
    if index != NONE:
        draft.rests_until[index] = tally.reinsertions + between(
            draft, manner.tenure // 2, manner.tenure + 1
        )
        _move(tables, draft, index, row, before)


@inlined
def _move(tables: Tables, draft: Draft, index: int, row: int, before: int) -> None:
    step, slot = tables.steps[index], draft.slots[index]
    loosen(tables, draft, step.first_in_chain, step.end_of_chain)
    slot.mode, slot.loose = row, False
    # The step is about to be lifted. Until then its links tell the queue what it has to follow.
    after = draft.slots[before].after
    unlink(draft, index)
    link(draft, index, before, slot.start, slot.end)
    if before < len(tables.steps):
        advance_in_sequence(tables, draft, before, index)
    if after < len(tables.steps):
        advance_in_sequence(tables, draft, index, after)


@inlined
def _on_other_machine(
    tables: Tables, draft: Draft, index: int, mode: Record, noise: float
) -> Place:
    slots, best = draft.slots, Place(math.inf, 0)
    ready, tail = _order_head(tables, draft, index), _order_tail(tables, draft, index)
    before = last_ended_by(draft, mode.machine, ready - 1)
    while slots[before].end <= NEVER:
        previous = slots[before]
        start = max(ready, previous.end + tables.setups[previous.setup_row + mode.setup_column])
        onward = tables.setups[mode.setup_row + slots[previous.after].setup_column]
        onward += draft.tails[previous.after]
        best = _better(draft, best, start + mode.duration + max(onward, tail), before, noise)
        if onward <= tail:
            break
        before = previous.after
    return best


@inlined
def _later(tables: Tables, draft: Draft, index: int, noise: float) -> Place:
    """Behind the steps that follow it on its machine, which all move up."""
    slots, best, tail = draft.slots, Place(math.inf, 0), _order_tail(tables, draft, index)
    slot = slots[index]
    last, passed, free, longest = slot.before, slot.after, slots[slot.before].end, 0
    while passed < len(tables.steps) and draft.tails[passed] > tail:
        free = max(free + _setup(tables, draft, last, passed), _order_head(tables, draft, passed))
        free += slots[passed].end - slots[passed].start
        longest = max(longest, free + _order_tail(tables, draft, passed))
        start = max(free + _setup(tables, draft, passed, index), _order_head(tables, draft, index))
        last, passed = passed, slots[passed].after
        onward = max(tail, _setup(tables, draft, index, passed) + draft.tails[passed])
        length = max(longest, start + slot.end - slot.start + onward)
        best = _better(draft, best, length, last, noise)
    return best


@inlined
def _earlier(tables: Tables, draft: Draft, index: int, noise: float) -> Place:
    """Ahead of the steps before it on its machine, which all move back."""
    slots, best, ready = draft.slots, Place(math.inf, 0), _order_head(tables, draft, index)
    slot = slots[index]
    last, passed, onward, longest = slot.after, slot.before, draft.tails[slot.after], 0
    while passed < len(tables.steps) and slots[passed].end > ready:
        onward += _setup(tables, draft, passed, last)
        onward = max(onward, _order_tail(tables, draft, passed))
        onward += slots[passed].end - slots[passed].start
        longest = max(longest, _order_head(tables, draft, passed) + onward)
        tail = max(_setup(tables, draft, index, passed) + onward, _order_tail(tables, draft, index))
        last, passed = passed, slots[passed].before
        start = max(ready, slots[passed].end + _setup(tables, draft, passed, index))
        length = max(longest, start + slot.end - slot.start + tail)
        best = _better(draft, best, length, passed, noise)
    return best


@inlined
def _better(draft: Draft, best: Place, length: int, before: int, noise: float) -> Place:
    noisy = length + noise * (uniform(draft) - 1)
    return Place(noisy, before) if noisy < best.length else best


@inlined
def _setup(tables: Tables, draft: Draft, before: int, after: int) -> int:
    setup: int = tables.setups[draft.slots[before].setup_row + draft.slots[after].setup_column]
    return setup


@inlined
def _order_head(tables: Tables, draft: Draft, index: int) -> int:
    """When the step's own order lets it start."""
    step = tables.steps[index]
    order = tables.orders[step.order]
    ready: int = (
        order.ready if index == order.first_step else draft.slots[index - 1].end + step.min_wait
    )
    return max(ready, 0)


@inlined
def _order_tail(tables: Tables, draft: Draft, index: int) -> int:
    """The longest run of work from the step's end that begins with its own order's next step."""
    tail: int = 0
    if not tables.steps[index].last:
        tail = tables.steps[index + 1].min_wait + draft.tails[index + 1]
    return tail
