"""Rearranges the queue, always keeping each order's chains in recipe order."""

from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.lanes import touch
from fjsp_pipeline.solve.search.tables import Draft, Tables


@inlined
def revisit(tables: Tables, draft: Draft, index: int) -> None:
    """Have a step placed again. Call before changing what is wished of it."""
    touch(draft, index)
    rank = draft.ranks[tables.steps[index].first_in_chain]
    _widen_change(draft, rank, rank + 1)


@shared
def loosen(tables: Tables, draft: Draft, first: int, end: int) -> None:
    """Let these steps choose their machines afresh."""
    for index in range(first, end):
        revisit(tables, draft, index)
        draft.slots[index].pinned, draft.slots[index].loose = False, True


@shared
def advance(tables: Tables, draft: Draft, chain: int, rank: int) -> None:
    """Bring a chain forward to `rank`, with the chains of its order that must come first."""
    first = tables.orders[tables.steps[chain].order].first_step
    while draft.ranks[chain] >= rank:
        _relocate(draft, draft.ranks[chain], rank)
        if chain == first:
            return
        chain = tables.steps[chain - 1].first_in_chain


@shared
def defer(tables: Tables, draft: Draft, chain: int, rank: int) -> None:
    """Send a chain back to `rank`, with the chains of its order that must come after."""
    end = tables.orders[tables.steps[chain].order].end_step
    while chain < end and draft.ranks[chain] <= rank:
        _relocate(draft, draft.ranks[chain], rank)
        chain = tables.steps[chain].end_of_chain


@shared
def advance_in_sequence(tables: Tables, draft: Draft, index: int, rival: int) -> None:
    """Queue a step before `rival`, with all that it follows, so that no other sequence changes."""
    steps, marks = tables.steps, draft.marks
    front, rank = draft.ranks[steps[rival].first_in_chain], draft.ranks[steps[index].first_in_chain]
    if rank <= front or steps[index].order == steps[rival].order:
        return
    marks[draft.queue[rank]] = True
    for passed in range(rank - 1, front, -1):
        chain = draft.queue[passed]
        end = steps[chain].end_of_chain
        if steps[chain].order != steps[rival].order:
            marks[chain] = not steps[end - 1].last and marks[end]
            for member in range(chain, end):
                after = draft.slots[member].after
                marks[chain] |= after < len(steps) and marks[steps[after].first_in_chain]
    for passed in range(front + 1, rank + 1):
        if marks[draft.queue[passed]]:
            marks[draft.queue[passed]] = False
            _relocate(draft, passed, front)
            front += 1


@shared
def sort_by_start(draft: Draft) -> None:
    """An insertion sort, since one change leaves the queue all but sorted."""
    queue, slots = draft.queue, draft.slots
    for rank in range(1, len(queue)):
        target = rank
        while target > 0 and slots[queue[target - 1]].start > slots[queue[rank]].start:
            target -= 1
        if target < rank:
            _relocate(draft, rank, target)


@inlined
def _relocate(draft: Draft, origin: int, target: int) -> None:
    queue, direction = draft.queue, 1 if target > origin else -1
    chain, rank = queue[origin], origin
    while rank != target:
        queue[rank] = queue[rank + direction]
        draft.ranks[queue[rank]] = rank
        rank += direction
    queue[target], draft.ranks[chain] = chain, target
    _widen_change(draft, min(origin, target), max(origin, target) + 1)


@inlined
def _widen_change(draft: Draft, first: int, end: int) -> None:
    tally = draft.tally[0]
    tally.first_changed = min(tally.first_changed, first)
    tally.end_changed = max(tally.end_changed, end)
