"""The changes that the search tries: to the queue, or to what is wished of a step."""

from fjsp_pipeline.solve.search.chance import between, uniform
from fjsp_pipeline.solve.search.costs import price_row
from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.lanes import last_ended_by, touch
from fjsp_pipeline.solve.search.tables import LINKED, NEVER, NONE, Draft, Record, Tables

SHIFT_ORDER, SWAP_ORDERS, OVERTAKE, GIVE_WAY, REASSIGN, HURRY, DELAY, SHIFT_RUN, EXCHANGE, UNPIN = (
    range(10)
)
KINDS = 10


@shared
def propose(tables: Tables, draft: Draft, manner: Record, kind: int, index: int) -> None:
    """Make one change around step `index`. Where it cannot be made, nothing is changed."""
    if kind == SHIFT_ORDER or kind == SWAP_ORDERS or kind == SHIFT_RUN:
        _reorder(tables, draft, manner, kind, index)
    elif kind == OVERTAKE or kind == GIVE_WAY:
        _overtake(tables, draft, index, kind == GIVE_WAY)
    elif kind == REASSIGN or kind == EXCHANGE:
        _reassign(tables, draft, index, kind == EXCHANGE)
    elif kind == HURRY:
        step, slot = tables.steps[index], draft.slots[index]
        if step.link == LINKED and (
            slot.hurried
            or slot.wait > step.min_wait
            or (tables.line[0].has_manipulator and slot.route == 2)
        ):
            _revisit(tables, draft, tables.orders[step.order].first_step)
            _revisit(tables, draft, index)
            slot.hurried = not slot.hurried
    elif kind == DELAY:
        _delay(tables, draft, manner, index)
    elif kind == UNPIN:
        _loosen_order(tables, draft, tables.steps[index].order)


@inlined
def _reorder(tables: Tables, draft: Draft, manner: Record, kind: int, index: int) -> None:
    steps = tables.steps
    rank = draft.ranks[steps[index].first_in_chain]
    distance = 1 + int(manner.reach * uniform(draft) ** 2)
    other_rank = rank + distance if uniform(draft) < 0.5 else rank - distance
    if not 0 <= other_rank < len(draft.queue):
        return
    one, other = steps[index].order, steps[draft.queue[other_rank]].order
    if one == other:
        return
    early, late = (one, other) if rank < other_rank else (other, one)
    front = draft.ranks[tables.orders[early].first_step]
    back = draft.ranks[_last_chain(tables, late)]
    _loosen_order(tables, draft, one)
    if kind == SWAP_ORDERS:
        _loosen_order(tables, draft, other)
        _defer(tables, draft, tables.orders[early].first_step, back)
        _advance(tables, draft, _last_chain(tables, late), front)
        return
    companion = NONE
    if kind == SHIFT_RUN:
        longest = index
        for row in range(tables.orders[one].first_step, tables.orders[one].end_step):
            if draft.slots[row].end - draft.slots[row].start > (
                draft.slots[longest].end - draft.slots[longest].start
            ) * (0.5 + uniform(draft)):
                longest = row
        neighbour = draft.slots[longest].after if one == late else draft.slots[longest].before
        if neighbour >= len(steps) or steps[neighbour].order == other:
            return
        companion = steps[neighbour].order
        _loosen_order(tables, draft, companion)
    if one == late:
        if companion != NONE:
            _advance(tables, draft, _last_chain(tables, companion), front)
        _advance(tables, draft, _last_chain(tables, one), front)
    else:
        if companion != NONE:
            _defer(tables, draft, tables.orders[companion].first_step, back)
        _defer(tables, draft, tables.orders[one].first_step, back)


@inlined
def _overtake(tables: Tables, draft: Draft, index: int, give_way: bool) -> None:
    """Queue a step ahead of one that now runs before it on its machine."""
    other = draft.slots[index].before
    while other < len(tables.steps) and uniform(draft) < 0.35:
        other = draft.slots[other].before
    if other < len(tables.steps):
        _put_ahead(tables, draft, index, other, give_way)


@inlined
def _put_ahead(tables: Tables, draft: Draft, index: int, other: int, give_way: bool) -> None:
    chain, rival = tables.steps[index].first_in_chain, tables.steps[other].first_in_chain
    if tables.steps[index].order == tables.steps[other].order:
        return
    if draft.ranks[chain] < draft.ranks[rival]:
        return
    if give_way:
        _defer(tables, draft, rival, draft.ranks[chain])
    else:
        _advance(tables, draft, chain, draft.ranks[rival])


@inlined
def _reassign(tables: Tables, draft: Draft, index: int, exchange: bool) -> None:
    """Pin a step to another machine, perhaps ahead of or in exchange for the step that is there."""
    steps, slot = tables.steps, draft.slots[index]
    step = steps[index]
    if step.end_mode - step.first_mode < 2 or step.same_machine:
        return
    mode = between(draft, step.first_mode, step.end_mode - 1)
    mode += mode >= slot.mode
    if uniform(draft) < 0.5:
        second = between(draft, step.first_mode, step.end_mode - 1)
        second += second >= slot.mode
        if tables.modes[second].duration < tables.modes[mode].duration:
            mode = second
    machine = tables.modes[mode].machine
    moment = slot.start + int((uniform(draft) - 0.5) * (slot.end - slot.start))
    other = draft.slots[last_ended_by(draft, machine, moment)].after
    _pin(tables, draft, index, mode)
    if other >= len(steps):
        return
    if exchange:
        for row in range(steps[other].first_mode, steps[other].end_mode):
            if tables.modes[row].machine == slot.lane:
                _pin(tables, draft, other, row)
                return
        _loosen(tables, draft, other)
        _put_ahead(tables, draft, index, other, uniform(draft) < 0.5)
    elif uniform(draft) < 0.5:
        _put_ahead(tables, draft, index, other, uniform(draft) < 0.5)


@inlined
def _delay(tables: Tables, draft: Draft, manner: Record, index: int) -> None:
    """Hold a step back, to where a price changes if prices count, or let it go again."""
    slot = draft.slots[index]
    _revisit(tables, draft, index)
    if slot.not_before > 0 and uniform(draft) < 0.3:
        slot.not_before = 0
        return
    duration = slot.end - slot.start
    if not tables.line[0].prices_count:
        if slot.after >= len(tables.steps):
            slot.not_before = 0
        else:
            slot.not_before = (
                slot.start
                + 1
                + int(uniform(draft) ** 2 * (draft.slots[slot.after].end - slot.start))
            )
        return
    moment = slot.start + int((2 * uniform(draft) - 1) ** 3 * 86400)
    if uniform(draft) < 0.8:
        offset = duration if uniform(draft) < 0.5 else 0
        row = price_row(tables.prices, moment + offset) + (moment > slot.start)
        moment = tables.prices[min(row, len(tables.prices) - 1)].start - offset
    order = tables.orders[tables.steps[index].order]
    if moment < slot.start:
        for row in range(order.first_step, index):
            if draft.slots[row].not_before > 0:
                _revisit(tables, draft, row)
                draft.slots[row].not_before = max(
                    0, draft.slots[row].not_before - (slot.start - moment)
                )
    slot.not_before = max(0, min(moment, NEVER))


@inlined
def _pin(tables: Tables, draft: Draft, index: int, mode: int) -> None:
    _loosen(tables, draft, index)
    draft.slots[index].pinned, draft.slots[index].mode = True, mode


@inlined
def _loosen(tables: Tables, draft: Draft, index: int) -> None:
    """Let the chain of a step choose its machines afresh."""
    step = tables.steps[index]
    for row in range(step.first_in_chain, step.end_of_chain):
        _revisit(tables, draft, row)
        draft.slots[row].pinned, draft.slots[row].loose = False, True


@shared
def _loosen_order(tables: Tables, draft: Draft, order: int) -> None:
    forget = not tables.line[0].prices_count or uniform(draft) < 0.3
    for row in range(tables.orders[order].first_step, tables.orders[order].end_step):
        _revisit(tables, draft, row)
        slot = draft.slots[row]
        slot.pinned, slot.loose = False, True
        if forget:
            slot.hurried, slot.not_before = False, 0


@inlined
def _revisit(tables: Tables, draft: Draft, index: int) -> None:
    """Have a step placed again, since its wishes are about to change."""
    touch(draft, index)
    rank = draft.ranks[tables.steps[index].first_in_chain]
    _widen(draft, rank, rank + 1)


@inlined
def _widen(draft: Draft, first: int, end: int) -> None:
    tally = draft.tally[0]
    tally.first_changed = min(tally.first_changed, first)
    tally.end_changed = max(tally.end_changed, end)


@inlined
def _last_chain(tables: Tables, order: int) -> int:
    chain: int = tables.steps[tables.orders[order].end_step - 1].first_in_chain
    return chain


@shared
def _advance(tables: Tables, draft: Draft, chain: int, rank: int) -> None:
    """Bring a chain forward to `rank`, with the chains of its order that must come first."""
    first = tables.orders[tables.steps[chain].order].first_step
    while draft.ranks[chain] >= rank:
        _relocate(draft, draft.ranks[chain], rank)
        if chain == first:
            return
        chain = tables.steps[chain - 1].first_in_chain


@shared
def _defer(tables: Tables, draft: Draft, chain: int, rank: int) -> None:
    """Send a chain back to `rank`, with the chains of its order that must come after."""
    end = tables.orders[tables.steps[chain].order].end_step
    while chain < end and draft.ranks[chain] <= rank:
        _relocate(draft, draft.ranks[chain], rank)
        chain = tables.steps[chain].end_of_chain


@inlined
def _relocate(draft: Draft, origin: int, target: int) -> None:
    queue, direction = draft.queue, 1 if target > origin else -1
    chain = queue[origin]
    for rank in range(origin, target, direction):
        queue[rank] = queue[rank + direction]
        draft.ranks[queue[rank]] = rank
    queue[target], draft.ranks[chain] = chain, target
    _widen(draft, min(origin, target), max(origin, target) + 1)


@shared
def critical_step(tables: Tables, draft: Draft, target: int) -> int:
    """A step on a path of steps that hold each other up, to an order that ends after `target`."""
    slots, index, seen = draft.slots, NONE, 0
    for row in range(len(tables.orders)):
        last = tables.orders[row].end_step - 1
        if slots[last].end > target:
            seen += 1
            if uniform(draft) * seen < 1:
                index = last
    chosen, seen = index, 0
    while index != NONE:
        slot, step = slots[index], tables.steps[index]
        seen += 1
        if uniform(draft) * seen < 1:
            chosen = index
        before = slots[slot.before]
        setup = tables.setups[before.setup_row + slot.setup_column]
        by_machine = slot.before < len(tables.steps) and before.end + setup == slot.start
        by_order = index > tables.orders[step.order].first_step and slot.wait <= step.min_wait
        if by_machine and not (by_order and uniform(draft) < 0.5):
            index = slot.before
        elif index > tables.orders[step.order].first_step:
            index -= 1
        else:
            index = NONE
    return chosen
