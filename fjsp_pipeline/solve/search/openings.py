"""How a search first arranges the queue of a draft that holds a whole plan."""

from collections.abc import Callable

import numpy as np

from fjsp_pipeline.solve.search.tables import NONE, UNLINKED, Draft, Numbers, Tables
from fjsp_pipeline.solve.search.tuning import Tuning

Opening = Callable[[Tables, Draft], bool]
"""Returns whether the whole queue is to be placed again before the search begins."""


def opening(tuned: Tuning, thread: int) -> Opening:
    if tuned.manner["upheaval_price"]:
        return _as_it_stands if thread % 2 else _shifted_right
    return _most_work_left_first if tuned.manner["by_time"] else _order_by_order


def _order_by_order(tables: Tables, draft: Draft) -> bool:
    """Whole orders, by when their longest step starts."""
    lengths = draft.slots["end"] - draft.slots["start"]
    longest = [rows.start + lengths[rows].argmax() for rows in _steps_of_orders(tables)]
    _arrange(tables, draft, draft.slots["start"][longest][tables.steps["order"]])
    return True


def _most_work_left_first(tables: Tables, draft: Draft) -> bool:
    """All orders advance together, as a short makespan needs, and choose machines afresh."""
    lengths = draft.slots["end"] - draft.slots["start"]
    moments = np.zeros(len(tables.steps), np.int64)
    for rows, ready in zip(_steps_of_orders(tables), tables.orders["ready"], strict=True):
        moments[rows] = ready - lengths[rows][::-1].cumsum()[::-1]
    _arrange(tables, draft, moments)
    draft.slots["loose"][: len(moments)] = True
    return True


def _as_it_stands(tables: Tables, draft: Draft) -> bool:
    """No step wishes to start sooner than the earlier plan had it."""
    steps = tables.steps
    starts = draft.slots["start"][: len(steps)]
    for slots in (draft.slots, draft.kept_slots):
        slots["not_before"][: len(steps)] = np.minimum(starts, steps["earlier_start"])
    _sort_queue(draft, starts[draft.queue])
    return False


def _shifted_right(tables: Tables, draft: Draft) -> bool:
    """The earlier plan's machines and sequences, as much later as need be."""
    _as_it_stands(tables, draft)
    steps, slots = tables.steps, draft.slots[: len(tables.steps)]
    known = (steps["earlier_mode"] != NONE) & (steps["end_mode"] > 0)
    slots["mode"][known] = steps["earlier_mode"][known]
    moments = np.where(known, steps["earlier_start"], slots["start"])
    for rows in _steps_of_orders(tables):
        moments[rows] = np.maximum.accumulate(moments[rows])
    _sort_queue(draft, moments[draft.queue])
    return True


def _steps_of_orders(tables: Tables) -> list[slice]:
    orders = tables.orders
    return list(map(slice, orders["first_step"].tolist(), orders["end_step"].tolist()))


def _arrange(tables: Tables, draft: Draft, moments: Numbers) -> None:
    """Loads under way cannot be put off, so they come first, in the order that works now."""
    linked = tables.steps["link"][tables.orders["first_step"]] != UNLINKED
    under_way = linked[tables.steps["order"][draft.queue]]
    keys = np.where(under_way, draft.slots["start"][draft.queue], moments[draft.queue])
    _sort_queue(draft, keys, ~under_way)


def _sort_queue(draft: Draft, *keys: Numbers) -> None:
    """By the last key first. Ties keep each order's chains in recipe order."""
    draft.queue[:] = draft.kept_queue[:] = draft.queue[np.lexsort((draft.queue, *keys))]
    draft.ranks[draft.queue] = np.arange(len(draft.queue))
