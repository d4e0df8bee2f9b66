"""Lanes as linked lists of slots, with a journal so that a change costs only what it touches."""

from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.tables import NONE, Draft


@inlined
def touch(draft: Draft, slot: int) -> None:
    """Call before changing a slot."""
    if not draft.slots[slot].touched:
        draft.slots[slot].touched = True
        tally = draft.tally[0]
        draft.touched[tally.touched] = slot
        tally.touched += 1


@inlined
def last_ended_by(draft: Draft, lane: int, moment: int) -> int:
    slots = draft.slots
    slot: int = draft.cursors[lane]
    while slots[slot].end > moment:
        slot = slots[slot].before
    while slots[slots[slot].after].end <= moment:
        slot = slots[slot].after
    draft.cursors[lane] = slot
    return slot


@inlined
def link(draft: Draft, slot: int, before: int, start: int, end: int) -> None:
    """Put `slot` right after `before`, on its lane."""
    slots = draft.slots
    after = slots[before].after
    touch(draft, slot)
    touch(draft, before)
    touch(draft, after)
    new = slots[slot]
    new.start, new.end = start, end
    new.before, new.after, new.lane = before, after, slots[before].lane
    slots[before].after = slot
    slots[after].before = slot


@inlined
def unlink(draft: Draft, slot: int) -> None:
    slots = draft.slots
    old = slots[slot]
    touch(draft, slot)
    touch(draft, old.before)
    touch(draft, old.after)
    slots[old.before].after = old.after
    slots[old.after].before = old.before
    draft.cursors[old.lane] = old.before
    old.lane = NONE


@shared
def keep(draft: Draft) -> None:
    tally = draft.tally[0]
    for index in range(tally.touched):
        slot = draft.touched[index]
        draft.slots[slot].touched = False
        draft.kept_slots[slot] = draft.slots[slot]
    for lane in range(len(draft.cursors)):
        draft.kept_cursors[lane] = draft.cursors[lane]
    for rank in range(tally.first_changed, tally.end_changed):
        draft.kept_queue[rank] = draft.queue[rank]
    _close_journal(draft)


@shared
def undo(draft: Draft) -> None:
    tally = draft.tally[0]
    for index in range(tally.touched):
        slot = draft.touched[index]
        draft.slots[slot] = draft.kept_slots[slot]
    for lane in range(len(draft.cursors)):
        draft.cursors[lane] = draft.kept_cursors[lane]
    for rank in range(tally.first_changed, tally.end_changed):
        draft.queue[rank] = draft.kept_queue[rank]
        draft.ranks[draft.queue[rank]] = rank
    _close_journal(draft)


@inlined
def _close_journal(draft: Draft) -> None:
    tally = draft.tally[0]
    tally.touched, tally.first_changed, tally.end_changed = 0, len(draft.queue), 0
