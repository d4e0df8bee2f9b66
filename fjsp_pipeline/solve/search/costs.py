"""What a change to a draft costs, worked out from the slots that it touched."""

from typing import NamedTuple

from fjsp_pipeline.solve.search.jit import inlined, shared
from fjsp_pipeline.solve.search.tables import NONE, Draft, Record, Records, Tables


class Costs(NamedTuple):
    """Sums over steps, in seconds but for the energy."""

    lateness: float
    last_starts: float
    energy: float
    waiting: float
    work: float
    upheaval: float
    """1 for each step that has left its time in the earlier plan, 2 more if its machine too."""
    overshoot: float
    """By how much orders end after a target, which shows progress where the makespan does not."""


@shared
def change_in_costs(tables: Tables, draft: Draft, target: int) -> Costs:
    lateness = last_starts = energy = waiting = work = upheaval = overshoot = 0.0
    for entry in range(draft.tally[0].touched):
        index = draft.touched[entry]
        if tables.line[0].prices_count:
            energy += _energy(tables, draft.slots, index) - _energy(tables, draft.kept_slots, index)
        if index >= len(tables.steps):
            continue
        new, old = draft.slots[index], draft.kept_slots[index]
        waiting += new.wait - old.wait
        work += (new.end - new.start) - (old.end - old.start)
        upheaval += _upheaval(tables.steps[index], new) - _upheaval(tables.steps[index], old)
        if tables.steps[index].last:
            order = tables.orders[tables.steps[index].order]
            later = max(new.end, order.deadline) - max(old.end, order.deadline)
            lateness += order.priority * later
            last_starts += order.priority * (new.start - old.start)
            if order.priority:
                overshoot += max(new.end, target) - max(old.end, target)
    return Costs(lateness, last_starts, energy, waiting, work, upheaval, overshoot)


@inlined
def _upheaval(step: Record, slot: Record) -> int:
    if step.earlier_mode == NONE:
        return 0
    return 3 if slot.mode != step.earlier_mode else int(slot.start != step.earlier_start)


@inlined
def latest_end(tables: Tables, slots: Records) -> int:
    latest: int = tables.line[0].fixed_end
    for row in range(len(tables.orders)):
        if tables.orders[row].priority:
            latest = max(latest, slots[tables.orders[row].end_step - 1].end)
    return latest


@inlined
def _energy(tables: Tables, slots: Records, index: int) -> float:
    """The cost of a step and of its heating, which depends on the step before it."""
    slot = slots[index]
    if slot.lane == NONE or slot.lane >= len(tables.machines) or slot.setup_column == 0:
        return 0.0
    heating = tables.heatings[slots[slot.before].setup_row + slot.setup_column]
    at_start = _paid_until(tables.prices, slot.start)
    running = _paid_until(tables.prices, slot.end) - at_start
    cost: float = tables.modes[slot.mode].power_kw * running
    if heating:
        ramp = at_start - _paid_until(tables.prices, slot.start - heating)
        cost += tables.machines[slot.lane].heat_power_kw * ramp
    return cost


@inlined
def price_row(prices: Records, moment: int) -> int:
    first, end = 0, len(prices)
    while end - first > 1:
        middle = (first + end) >> 1
        if prices[middle].start <= moment:
            first = middle
        else:
            end = middle
    return first


@inlined
def _paid_until(prices: Records, moment: int) -> float:
    price: Record = prices[price_row(prices, moment)]
    paid: float = price.paid_before + price.per_kw_second * (moment - price.start)
    return paid
