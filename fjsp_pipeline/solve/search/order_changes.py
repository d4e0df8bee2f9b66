"""Changes that move whole orders in the queue."""

from fjsp_pipeline.solve.search.chance import uniform
from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.queueing import advance, defer, loosen
from fjsp_pipeline.solve.search.tables import NONE, Draft, Record, Tables


@shared
def move_order(
    tables: Tables, draft: Draft, manner: Record, index: int, swap: bool, trade: bool
) -> None:
    """Move a step's order past another one, or `swap` the two and perhaps `trade` machines."""
    steps = tables.steps
    rank = draft.ranks[steps[index].first_in_chain]
    distance = 1 + int(manner.reach * uniform(draft) ** 2)
    forward = uniform(draft) < 0.5
    other_rank = rank - distance if forward else rank + distance
    if not 0 <= other_rank < len(draft.queue):
        return
    if steps[index].order == steps[draft.queue[other_rank]].order:
        return
    early = tables.orders[steps[draft.queue[min(rank, other_rank)]].order]
    late = tables.orders[steps[draft.queue[max(rank, other_rank)]].order]
    last_chain = steps[late.end_step - 1].first_in_chain
    front, back = draft.ranks[early.first_step], draft.ranks[last_chain]
    if swap or not forward:
        _forget_wishes(tables, draft, early)
        defer(tables, draft, early.first_step, back)
    if swap or forward:
        _forget_wishes(tables, draft, late)
        advance(tables, draft, last_chain, front)
    if trade:
        _trade_machines(tables, draft, early, late)


@shared
def _forget_wishes(tables: Tables, draft: Draft, order: Record) -> None:
    """Delays that were found for the sake of prices mostly hold at another place in the queue."""
    loosen(tables, draft, order.first_step, order.end_step)
    if not tables.line[0].prices_count or uniform(draft) < 0.3:
        for index in range(order.first_step, order.end_step):
            draft.slots[index].hurried, draft.slots[index].not_before = False, 0


@inlined
def _trade_machines(tables: Tables, draft: Draft, one: Record, other: Record) -> None:
    """Pair off the two orders' steps, in recipe order, wherever each can take the other's place."""
    unpaired = other.first_step
    for index in range(one.first_step, one.end_step):
        for partner in range(unpaired, other.end_step):
            mine, theirs = draft.slots[index], draft.slots[partner]
            my_mode = mode_on(tables, index, theirs.lane)
            their_mode = mode_on(tables, partner, mine.lane)
            if my_mode != NONE and their_mode != NONE:
                mine.mode, theirs.mode = my_mode, their_mode
                mine.loose = theirs.loose = False
                unpaired = partner + 1
                break


@inlined
def mode_on(tables: Tables, index: int, machine: int) -> int:
    for row in range(tables.steps[index].first_mode, tables.steps[index].end_mode):
        if tables.modes[row].machine == machine:
            return row
    return NONE
