"""Kernels that fill an empty draft: from an earlier plan, or order by order."""

import numpy as np

from fjsp_pipeline.solve.search.jit import inlined, kernel
from fjsp_pipeline.solve.search.lanes import keep, touch, undo
from fjsp_pipeline.solve.search.placing import FAILED, place_steps, setups_fit
from fjsp_pipeline.solve.search.tables import NONE, Draft, Numbers, Records, Tables, record

SPOT = record(step=np.int64, mode=np.int64, start=np.int64)


@kernel
def adopt(tables: Tables, draft: Draft, manners: Records, spots: Records) -> None:
    """Put each step on its spot, where that is valid and the step before it is placed."""
    manner = manners[0]
    patience, manner.patience = manner.patience, 0
    for spot in spots:
        index, slot = spot.step, draft.slots[spot.step]
        if slot.lane != NONE or index != _first_unplaced(tables, draft, tables.steps[index].order):
            continue
        touch(draft, index)
        slot.mode, slot.pinned, slot.not_before = spot.mode, True, spot.start
        placed = place_steps(tables, draft, index, index + 1, manner, False) != FAILED
        if placed and slot.start == spot.start:
            slot.pinned, slot.not_before = False, 0
            keep(draft)
        else:
            undo(draft)
    manner.patience = patience


@kernel
def insert(tables: Tables, draft: Draft, manners: Records, orders: Numbers) -> None:
    """Place what is not yet placed of each order in turn, or leave the order as it was."""
    for order in orders:
        first, end = _first_unplaced(tables, draft, order), tables.orders[order].end_step
        placed = first < end and place_steps(tables, draft, first, end, manners[0], False) != FAILED
        if placed and setups_fit(tables, draft):
            keep(draft)
        else:
            undo(draft)


@inlined
def _first_unplaced(tables: Tables, draft: Draft, order: int) -> int:
    index: int = tables.orders[order].first_step
    while index < tables.orders[order].end_step and draft.slots[index].lane != NONE:
        index += 1
    return index
