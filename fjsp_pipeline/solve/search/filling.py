"""The kernel that fills an empty draft, from an earlier plan or order by order."""

import numpy as np

from fjsp_pipeline.solve.search.jit import kernel
from fjsp_pipeline.solve.search.lanes import keep, touch, undo
from fjsp_pipeline.solve.search.placing import FAILED, place_steps, setups_fit
from fjsp_pipeline.solve.search.tables import NONE, Draft, Records, Tables, record

TASK = record(step=np.int64, mode=np.int64, start=np.int64, shelf=np.int64)
"""Place this step exactly so or, with mode NONE, its order up to it as early as it can go."""

_PATIENCE = 100_000


@kernel
def fill(tables: Tables, draft: Draft, manners: Records, tasks: Records) -> None:
    """Carry out each task in turn. One that cannot be done leaves the draft as it was."""
    manner = manners[0]
    for task in tasks:
        first, slot = task.step, draft.slots[task.step]
        first_of_order = tables.orders[tables.steps[first].order].first_step
        while first > first_of_order and draft.slots[first - 1].lane == NONE:
            first -= 1
        exact = task.mode != NONE
        if slot.lane != NONE or (exact and first != task.step):
            continue
        manner.patience = 0 if exact else _PATIENCE
        if exact:
            touch(draft, first)
            slot.mode, slot.pinned = task.mode, True
            slot.not_before, slot.first_shelf = task.start, task.shelf
        placed = place_steps(tables, draft, first, task.step + 1, manner, False) != FAILED
        if placed and (not exact or slot.start == task.start) and setups_fit(tables, draft):
            slot.pinned, slot.not_before, slot.first_shelf = False, 0, 0
            keep(draft)
        else:
            undo(draft)
