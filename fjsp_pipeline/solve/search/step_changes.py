"""Changes to one step, and with it to the chain that it belongs to."""

from fjsp_pipeline.shop.spans import DAY
from fjsp_pipeline.solve.search.chance import between, uniform
from fjsp_pipeline.solve.search.costs import price_row
from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.lanes import last_ended_by
from fjsp_pipeline.solve.search.order_changes import mode_on
from fjsp_pipeline.solve.search.queueing import advance, defer, loosen, revisit
from fjsp_pipeline.solve.search.tables import LINKED, NEVER, NONE, VIA_SHELF, Draft, Tables


@shared
def overtake(tables: Tables, draft: Draft, index: int) -> None:
    """Queue a step ahead of one that now runs shortly before it on its machine."""
    rival = draft.slots[index].before
    while rival < len(tables.steps) and uniform(draft) < 0.35:
        rival = draft.slots[rival].before
    _put_ahead(tables, draft, index, rival)


@shared
def reassign(tables: Tables, draft: Draft, index: int, exchange: bool) -> None:
    """Pin a step to another machine, perhaps ahead of or in `exchange` for the step there."""
    step, slot = tables.steps[index], draft.slots[index]
    if step.end_mode - step.first_mode < 2 or step.same_machine:
        return
    mode = between(draft, step.first_mode, step.end_mode - 1)
    mode += mode >= slot.mode
    moment = slot.start + int((uniform(draft) - 0.5) * (slot.end - slot.start))
    rival = draft.slots[last_ended_by(draft, tables.modes[mode].machine, moment)].after
    _pin(tables, draft, index, mode)
    if exchange and rival < len(tables.steps):
        rival_mode = mode_on(tables, rival, slot.lane)
        if rival_mode != NONE:
            _pin(tables, draft, rival, rival_mode)
            return
    if uniform(draft) < 0.5:
        _put_ahead(tables, draft, index, rival)


@shared
def hurry(tables: Tables, draft: Draft, index: int) -> None:
    """Do without the wait before a step, which frees a shelf, or allow it again."""
    step, slot = tables.steps[index], draft.slots[index]
    waits = slot.wait > step.min_wait or (slot.route == VIA_SHELF and step.min_wait == 0)
    if step.link == LINKED and (waits or slot.hurried):
        revisit(tables, draft, tables.orders[step.order].first_step)
        revisit(tables, draft, index)
        slot.hurried = not slot.hurried


@shared
def delay(tables: Tables, draft: Draft, index: int) -> None:
    """Hold a step back, for a cheaper price or for the step behind it, or let it go again."""
    slot = draft.slots[index]
    revisit(tables, draft, index)
    if slot.not_before > 0 and uniform(draft) < 0.3:
        slot.not_before = 0
    elif tables.line[0].prices_count:
        _aim_at_price(tables, draft, index)
    elif draft.slots[slot.after].end <= NEVER:
        tick, room = tables.line[0].tick, draft.slots[slot.after].end - slot.start
        slot.not_before = slot.start + tick * (1 + int(uniform(draft) ** 2 * room / tick))


@inlined
def _aim_at_price(tables: Tables, draft: Draft, index: int) -> None:
    """Move a step by up to a day, mostly so that it starts or ends where the price changes."""
    slot, order = draft.slots[index], tables.orders[tables.steps[index].order]
    tick = tables.line[0].tick
    reach = DAY if uniform(draft) < 0.8 else 8 * (slot.end - slot.start + tick)
    start = slot.start + tick * int((2 * uniform(draft) - 1) ** 3 * reach / tick)
    if uniform(draft) < 0.8:
        offset = slot.end - slot.start if uniform(draft) < 0.5 else 0
        row = price_row(tables.prices, start + offset) + (start > slot.start)
        start = tables.prices[min(row, len(tables.prices) - 1)].start - offset
    # The steps that are held back in the direction of the move go with it, or would stop it.
    first, end = (order.first_step, index) if start < slot.start else (index + 1, index + 1)
    if uniform(draft) < 0.3:
        first, end = order.first_step, order.end_step
    for other in range(first, end):
        held_until = draft.slots[other].not_before
        if held_until > 0:
            revisit(tables, draft, other)
            draft.slots[other].not_before = max(0, min(held_until + start - slot.start, NEVER))
    slot.not_before = max(0, min(start, NEVER))


@shared
def _put_ahead(tables: Tables, draft: Draft, index: int, rival: int) -> None:
    steps = tables.steps
    if rival >= len(steps) or steps[index].order == steps[rival].order:
        return
    chain, rival_chain = steps[index].first_in_chain, steps[rival].first_in_chain
    if uniform(draft) < 0.5:
        defer(tables, draft, rival_chain, draft.ranks[chain])
    else:
        advance(tables, draft, chain, draft.ranks[rival_chain])


@inlined
def _pin(tables: Tables, draft: Draft, index: int, mode: int) -> None:
    loosen(tables, draft, tables.steps[index].first_in_chain, tables.steps[index].end_of_chain)
    draft.slots[index].pinned, draft.slots[index].mode = True, mode
