"""The earliest room for a step, a move or a wait among what is already placed."""

from fjsp_pipeline.solve.search.jit import inlined
from fjsp_pipeline.solve.search.lanes import last_ended_by
from fjsp_pipeline.solve.search.tables import NEVER, NONE, Draft, Record, Tables


@inlined
def room_for_step(
    tables: Tables, draft: Draft, mode: Record, earliest: int, came_from: int, approach: int
) -> tuple[int, int]:
    """The earliest start for a load whose arrival takes `approach`, and the slot before it."""
    while True:
        start, before = _gap_on_machine(tables, draft, mode, earliest)
        if start >= NEVER:
            return NEVER, before
        earliest = _past_hindered_moves(tables, draft, mode, start)
        if came_from != NONE:
            clear = _past_hindering_steps(tables, draft, came_from, mode.machine, start, approach)
            earliest = max(earliest, clear)
        if earliest == start:
            return start, before


@inlined
def _gap_on_machine(tables: Tables, draft: Draft, mode: Record, earliest: int) -> tuple[int, int]:
    slots = draft.slots
    before = last_ended_by(draft, mode.machine, earliest)
    while True:
        previous = slots[before]
        following = slots[previous.after]
        setup = tables.setups[previous.setup_row + mode.setup_column]
        start = max(earliest, max(previous.end, mode.setup_from) + setup)
        if start + mode.duration <= following.start:
            start = _past_bars(tables, mode, start, setup)
            next_setup = tables.setups[mode.setup_row + following.setup_column]
            if max(start + mode.duration, following.setup_from) + next_setup <= following.start:
                return start, before
        if following.end > NEVER:
            return NEVER, before
        before = previous.after


@inlined
def _past_bars(tables: Tables, mode: Record, start: int, setup: int) -> int:
    """Downtime bars the step and its setup; a closed span bars only the step."""
    machine, bars = tables.machines[mode.machine], tables.bars
    while True:
        down = _first_ending_after(tables, machine.first_down, machine.end_down, start - setup)
        if down < machine.end_down and bars[down].start < start + mode.duration:
            start = bars[down].end + setup
            continue
        closed = _first_ending_after(tables, machine.first_closed, machine.end_closed, start)
        if closed == machine.end_closed or bars[closed].start >= start + mode.duration:
            return start
        start = bars[closed].end


@inlined
def _first_ending_after(tables: Tables, first: int, end: int, moment: int) -> int:
    while first < end:
        middle = (first + end) >> 1
        if tables.bars[middle].end > moment:
            end = middle
        else:
            first = middle + 1
    return first


@inlined
def earliest_setup(tables: Tables, mode: Record, start: int) -> int:
    """When the setup of a step at `start` may begin, whatever comes to stand before it."""
    machine = tables.machines[mode.machine]
    down = _first_ending_after(tables, machine.first_down, machine.end_down, start)
    repaired = tables.bars[down - 1].end if down > machine.first_down else -NEVER
    return int(max(repaired, mode.setup_from))


@inlined
def _past_hindered_moves(tables: Tables, draft: Draft, mode: Record, start: int) -> int:
    """Later than `start` if a step there would hinder a move that is already placed."""
    slots, clear, end = draft.slots, start, start + mode.duration
    for row in range(mode.first_hindered, mode.end_hindered):
        hinder = tables.hinders[row]
        arrival = slots[slots[last_ended_by(draft, hinder.to_machine, start)].after]
        while arrival.start < end + tables.line[0].longest_travel and arrival.end <= NEVER:
            inside = arrival.arrives_from < end and start < arrival.start
            if inside and arrival.came_from == hinder.from_machine:
                clear = max(clear, arrival.start)
            arrival = slots[arrival.after]
    return clear


@inlined
def _past_hindering_steps(
    tables: Tables, draft: Draft, came_from: int, machine: int, start: int, approach: int
) -> int:
    """Later than `start` if a step that is already placed hinders the move that ends there."""
    slots, way, clear = draft.slots, tables.ways[came_from, machine], start
    for row in range(way.first_hinderer, way.end_hinderer):
        lane = tables.hinders[row].machine
        other = slots[slots[last_ended_by(draft, lane, start - approach)].after]
        while other.start < start and other.end <= NEVER:
            mode = tables.modes[other.mode]
            for hindered in range(mode.first_hindered, mode.end_hindered):
                hinder = tables.hinders[hindered]
                if hinder.from_machine == came_from and hinder.to_machine == machine:
                    clear = max(clear, other.end + approach)
            other = slots[other.after]
    return clear


@inlined
def room_for_move(tables: Tables, draft: Draft, way: Record, earliest: int) -> tuple[int, int]:
    """The manipulator's earliest start of a move, and the slot before it."""
    slots = draft.slots
    earliest = max(earliest, 0)
    before = last_ended_by(draft, tables.line[0].manipulator_lane, earliest)
    while True:
        previous = slots[before]
        following = slots[previous.after]
        start = max(earliest, previous.end + tables.setups[previous.setup_row + way.setup_column])
        onward = tables.setups[way.setup_row + following.setup_column]
        if start + way.travel + onward <= following.start:
            return start, before
        if following.end > NEVER:
            return NEVER, before
        before = previous.after


@inlined
def room_for_wait(
    tables: Tables, draft: Draft, first_shelf: int, since: int, until: int
) -> tuple[int, int]:
    """The soonest, from `since`, that a shelf is free up to `until`, and the slot before it."""
    line, slots = tables.line[0], draft.slots
    shelves, soonest = line.end_shelf_lane - line.first_shelf_lane, NEVER
    for shelf in range(first_shelf, first_shelf + shelves):
        lane = line.first_shelf_lane + (shelf if shelf < shelves else shelf % shelves)
        before = last_ended_by(draft, lane, since)
        while slots[slots[before].after].start < until and slots[slots[before].after].end <= NEVER:
            before = slots[before].after
        if slots[before].end <= since:
            return since, before
        soonest = min(soonest, slots[before].end)
    return soonest, 0
