"""How a load can get from its last step to a machine for its next."""

from typing import NamedTuple

from fjsp_pipeline.solve.search.gaps import room_for_move, room_for_step, room_for_wait
from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.tables import (
    DIRECT,
    EXCUSED,
    FETCHED,
    LINKED,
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

TOO_EARLY = -1


class Arrival(NamedTuple):
    route: int
    """TOO_EARLY where the load cannot get there unless the step before ends later."""
    start: int
    """The step's start or, if TOO_EARLY, the end that the step before would need."""
    before: int
    """The slot that the step would follow on its machine."""
    wait_before: int
    """The slot that the wait would follow on its shelf."""


@inlined
def _arrival(route: int, start: int, before: int, wait_before: int) -> Arrival:
    """An arrival whose fields have one type, whichever arrays they were read from."""
    return Arrival(route, start, before, wait_before)


@inlined
def _too_early(needed_end: int) -> Arrival:
    return _arrival(TOO_EARLY, min(needed_end, NEVER), 0, 0)


@inlined
def earliest_arrival(
    tables: Tables, draft: Draft, index: int, mode: Record, earliest: int
) -> Arrival:
    """The earliest way to run step `index` in `mode`, not before the step before it has ended."""
    step, line = tables.steps[index], tables.line[0]
    came_from, ended, longest = NONE, 0, NEVER
    if step.link != UNLINKED:
        previous = tables.modes[draft.slots[index - 1].mode]
        came_from, ended = previous.machine, draft.slots[index - 1].end
        if tables.ways[came_from, mode.machine].forbidden:
            return _too_early(NEVER)
        if step.same_machine and came_from != mode.machine:
            return _too_early(NEVER)
        if line.has_manipulator:
            return _by_manipulator(tables, draft, index, mode, earliest)
        earliest = max(earliest, ended + step.min_wait)
        longest = step.min_wait if draft.slots[index].hurried else step.max_wait
        setup = tables.setups[previous.setup_row + mode.setup_column]
        if came_from == mode.machine and setup > longest and step.link == LINKED:
            return _too_early(NEVER)

    start, before = room_for_step(tables, draft, mode, earliest, came_from, 0)
    if start >= NEVER:
        return _too_early(NEVER)
    if step.link == UNLINKED or step.link == EXCUSED:
        return _arrival(STAYS, start, before, 0)
    if start - ended > longest:
        return _too_early(start - longest)
    if step.link == ON_SHELF:
        return _from_own_shelf(tables, draft, index, _arrival(STAYS, start, before, 0), start)
    if start == ended or not line.shelves_limited:
        return _arrival(STAYS, start, before, 0)
    since, wait_before = room_for_wait(tables, draft, draft.slots[index].first_shelf, ended, start)
    if since > ended:
        return _too_early(since if step.min_wait else min(since, start))
    return _arrival(VIA_SHELF, start, before, wait_before)


@inlined
def _from_own_shelf(
    tables: Tables, draft: Draft, index: int, arrival: Arrival, until: int
) -> Arrival:
    """A load that already stands on a shelf must be gone before the shelf's next one comes."""
    wait = draft.slots[index + WAIT_SLOT * len(tables.steps)]
    if wait.lane != NONE and until > draft.slots[wait.after].start:
        return _too_early(NEVER)
    return arrival


@shared
def _by_manipulator(
    tables: Tables, draft: Draft, index: int, mode: Record, earliest: int
) -> Arrival:
    step, line = tables.steps[index], tables.line[0]
    if step.link != LINKED:
        return _fetched(tables, draft, index, mode, earliest)
    previous, ended = tables.modes[draft.slots[index - 1].mode], draft.slots[index - 1].end
    came_from = previous.machine
    stays = came_from == mode.machine
    setup = tables.setups[previous.setup_row + mode.setup_column] if stays else 0
    carried = step.max_wait == 0 and tables.machines[came_from].carries_load
    needed_end = NEVER

    if step.min_wait == 0 and (carried or stays) and setup == 0:
        start, before = _room_with_move(tables, draft, mode, earliest, came_from, NONE)
        if start == ended:
            return _arrival(STAYS, start, before, 0)
        needed_end = start

    way = tables.ways[came_from, mode.machine]
    in_time = step.max_wait == 0 or way.travel <= step.max_wait
    if step.min_wait == 0 and not carried and in_time and setup <= way.travel:
        soonest = max(earliest, ended + way.travel)
        start, before = _room_with_move(tables, draft, mode, soonest, came_from, came_from)
        if start == ended + way.travel:
            return _arrival(DIRECT, start, before, 0)
        if start < NEVER:
            needed_end = min(needed_end, start - way.travel)

    out, back = (
        tables.ways[came_from, line.shelf_place],
        tables.ways[line.shelf_place, mode.machine],
    )
    shortest = out.travel + step.min_wait + back.travel
    hurried = draft.slots[index].hurried and needed_end < NEVER
    if hurried or step.max_wait == 0 or max(shortest, setup) > step.max_wait:
        return _too_early(needed_end)
    leaves, _ = room_for_move(tables, draft, out, ended)
    if leaves >= needed_end:
        return _too_early(needed_end)
    soonest = max(earliest, leaves + shortest)
    start, before = _room_with_move(tables, draft, mode, soonest, came_from, line.shelf_place)
    if start >= NEVER:
        return _too_early(needed_end)
    leaves, wait_before = max(leaves, start - step.max_wait), 0
    if line.shelves_limited:
        shelf, until = draft.slots[index].first_shelf, start - back.travel
        since, wait_before = room_for_wait(tables, draft, shelf, leaves + out.travel, until)
        leaves = since - out.travel if since < NEVER else NEVER
    if leaves == ended:
        return _arrival(VIA_SHELF, start, before, wait_before)
    return _too_early(min(needed_end, leaves))


@inlined
def _fetched(tables: Tables, draft: Draft, index: int, mode: Record, earliest: int) -> Arrival:
    """The arrival of a load that has already been put down, on a shelf or wherever it stands."""
    step, previous = tables.steps[index], draft.slots[index - 1]
    order, came_from = tables.orders[step.order], tables.modes[previous.mode].machine
    route, origin, travel = STAYS, NONE, 0
    if order.stands_at != mode.machine:
        route, origin = FETCHED, order.stands_at
        travel = tables.ways[origin, mode.machine].travel
    soonest = max(earliest, order.ready + travel)
    start, before = _room_with_move(tables, draft, mode, soonest, came_from, origin)
    if start >= NEVER or start - previous.end > step.max_wait:
        return _too_early(NEVER)
    return _from_own_shelf(tables, draft, index, _arrival(route, start, before, 0), start - travel)


@shared
def _room_with_move(
    tables: Tables, draft: Draft, mode: Record, earliest: int, came_from: int, origin: int
) -> tuple[int, int]:
    """The earliest start with the machine free and a move from `origin`, unless that is NONE."""
    way = tables.ways[max(origin, 0), mode.machine]
    travel = 0 if origin == NONE else way.travel
    while True:
        start, before = room_for_step(tables, draft, mode, earliest, came_from, travel)
        if start >= NEVER or origin == NONE:
            return start, before
        leaves, _ = room_for_move(tables, draft, way, start - travel)
        earliest = leaves + travel
        if earliest == start or leaves >= NEVER:
            return min(earliest, NEVER), before
