"""Places steps as early as the rules allow, and lifts them out again."""

import math

from fjsp_pipeline.solve.search.arrivals import TOO_EARLY, Arrival, earliest_arrival
from fjsp_pipeline.solve.search.gaps import earliest_setup, room_for_move
from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.lanes import link, touch, unlink
from fjsp_pipeline.solve.search.tables import (
    ARRIVING_SLOT,
    FETCHED,
    LEAVING_SLOT,
    NEVER,
    NONE,
    ON_SHELF,
    STAYS,
    UNLINKED,
    VIA_SHELF,
    WAIT_SLOT,
    Draft,
    Record,
    Tables,
)

FAILED = -1


@inlined
def place_steps(
    tables: Tables, draft: Draft, first: int, end: int, manner: Record, loyal: bool
) -> int:
    """Place steps first..end of one order. Returns the first step that moved, or FAILED.

    Where a load cannot go on in time, the step before is lifted and placed later, as far back as
    that takes. Each retreat raises the floor of one mode, so no choice is ever tried twice.
    """
    order = tables.orders[tables.steps[first].order]
    for index in range(first, end):
        _reset_floors(tables, draft, index, manner.not_before)
    index, retreats = first, 0
    while index < end:
        mode, arrival = _best_arrival(tables, draft, index, manner, loyal)
        if arrival.route != TOO_EARLY:
            put(tables, draft, index, mode, arrival)
            index += 1
            continue
        retreats += 1
        if index == order.first_step or retreats > manner.patience:
            return FAILED
        index -= 1
        if index < first:
            first = index
            _reset_floors(tables, draft, index, manner.not_before)
        mode = draft.slots[index].mode
        blocked = arrival.start >= NEVER
        draft.floors[mode] = NEVER if blocked else arrival.start - tables.modes[mode].duration
        lift(tables, draft, index)
    return first


@inlined
def _reset_floors(tables: Tables, draft: Draft, index: int, not_before: int) -> None:
    step = tables.steps[index]
    floor = max(not_before, draft.slots[index].not_before, tables.orders[step.order].ready)
    for mode in range(step.first_mode, step.end_mode):
        draft.floors[mode] = floor


@inlined
def _best_arrival(
    tables: Tables, draft: Draft, index: int, manner: Record, loyal: bool
) -> tuple[int, Arrival]:
    """The mode that ends soonest and takes least of its machine, or the least delay that helps."""
    step, slot = tables.steps[index], draft.slots[index]
    loyal = loyal and not slot.loose
    ready = 0 if step.link == UNLINKED else draft.slots[index - 1].end
    modes = step.end_mode - step.first_mode
    best, best_row, least = Arrival(TOO_EARLY, NEVER, 0, 0), 0, math.inf
    for turn in range(1 if slot.pinned and not step.same_machine else modes):
        row = slot.mode + turn - (modes if slot.mode + turn >= step.end_mode else 0)
        mode, earliest = tables.modes[row], max(draft.floors[row], ready)
        price = manner.duration_dislike * mode.duration
        if earliest >= NEVER or earliest + price >= least:
            continue
        arrival = earliest_arrival(tables, draft, index, mode, earliest)
        if arrival.route == TOO_EARLY:
            if best.route == TOO_EARLY and arrival.start < best.start:
                best = arrival
            continue
        if step.link == UNLINKED:
            draft.floors[row] = arrival.start
        if turn == 0 and loyal:
            if arrival.start <= draft.kept_slots[index].start + manner.tolerance:
                return row, arrival
            price -= manner.loyalty
        setup = tables.setups[draft.slots[arrival.before].setup_row + mode.setup_column]
        price += arrival.start + manner.setup_dislike * setup
        if price < least:
            best, best_row, least = arrival, row, price
    return best_row, best


@inlined
def put(tables: Tables, draft: Draft, index: int, row: int, arrival: Arrival) -> None:
    """Place a step in mode `row`, with the wait and the moves that bring its load."""
    step, mode, slot = tables.steps[index], tables.modes[row], draft.slots[index]
    start, count = arrival.start, len(tables.steps)
    link(draft, index, arrival.before, start, start + mode.duration)
    slot.mode, slot.route, slot.arrives_from = row, arrival.route, start
    slot.setup_row, slot.setup_column = mode.setup_row, mode.setup_column
    slot.setup_from = earliest_setup(tables, mode, start)
    if step.link == UNLINKED:
        return
    since = draft.slots[index - 1].end
    slot.came_from = tables.modes[draft.slots[index - 1].mode].machine
    if tables.line[0].has_manipulator and arrival.route != STAYS:
        since = _put_moves(tables, draft, index)
    slot.wait = slot.arrives_from - since
    if step.link == ON_SHELF:
        touch(draft, index + WAIT_SLOT * count)
        draft.slots[index + WAIT_SLOT * count].end = slot.arrives_from
    elif arrival.route == VIA_SHELF and tables.line[0].shelves_limited:
        link(draft, index + WAIT_SLOT * count, arrival.wait_before, since, slot.arrives_from)


@shared
def _put_moves(tables: Tables, draft: Draft, index: int) -> int:
    """Place the moves to a step that has just been placed. Returns when its load is put down."""
    slot, count, shelf = draft.slots[index], len(tables.steps), tables.line[0].shelf_place
    since: int = draft.slots[index - 1].end
    origin = slot.came_from
    if slot.route == VIA_SHELF:
        out = tables.ways[origin, shelf]
        _put_move(tables, draft, index + LEAVING_SLOT * count, out, since)
        since, origin = since + out.travel, shelf
    elif slot.route == FETCHED:
        origin = tables.orders[tables.steps[index].order].stands_at
    way = tables.ways[origin, slot.lane]
    slot.arrives_from = slot.start - way.travel
    _put_move(tables, draft, index + ARRIVING_SLOT * count, way, slot.arrives_from)
    return since


@inlined
def _put_move(tables: Tables, draft: Draft, slot: int, way: Record, start: int) -> None:
    _, before = room_for_move(tables, draft, way, start)
    link(draft, slot, before, start, start + way.travel)
    draft.slots[slot].setup_row, draft.slots[slot].setup_column = way.setup_row, way.setup_column


@inlined
def lift(tables: Tables, draft: Draft, index: int) -> None:
    """Take out a step, with the wait and the moves that bring its load."""
    count, route = len(tables.steps), draft.slots[index].route
    unlink(draft, index)
    if tables.steps[index].link == ON_SHELF:
        # The load keeps its shelf for as long as no other needs it.
        touch(draft, index + WAIT_SLOT * count)
        wait = draft.slots[index + WAIT_SLOT * count]
        if wait.lane != NONE:
            wait.end = draft.slots[wait.after].start
    elif route == VIA_SHELF and tables.line[0].shelves_limited:
        unlink(draft, index + WAIT_SLOT * count)
    if route != STAYS and tables.line[0].has_manipulator:
        unlink(draft, index + ARRIVING_SLOT * count)
        if route == VIA_SHELF:
            unlink(draft, index + LEAVING_SLOT * count)


@shared
def setups_fit(tables: Tables, draft: Draft) -> bool:
    """Whether each step still has its setup. Lifting a step can lengthen its follower's."""
    for entry in range(draft.tally[0].touched):
        slot = draft.slots[draft.touched[entry]]
        if 0 <= slot.lane < len(tables.machines) and slot.setup_column != 0:
            previous = draft.slots[slot.before]
            setup = tables.setups[previous.setup_row + slot.setup_column]
            if max(previous.end, slot.setup_from) + setup > slot.start:
                return False
    return True
