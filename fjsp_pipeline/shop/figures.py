"""The figures of a whole schedule."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fjsp_pipeline.shop.line import Line, Order
from fjsp_pipeline.shop.meter import Meter
from fjsp_pipeline.shop.plan import Plan, Step
from fjsp_pipeline.shop.plant import Plant
from fjsp_pipeline.shop.score import Draw, draws
from fjsp_pipeline.shop.spans import HOUR, MINUTE, Span
from fjsp_pipeline.shop.tariff import Tariff
from fjsp_pipeline.shop.timeline import Timeline
from fjsp_pipeline.shop.withdrawn import withdrawn

_DIGITS = 3


def figures(line: Line, plan: Plan, held: Iterable[str] = ()) -> dict[str, float]:
    """Held and withdrawn orders count only towards waiting, setups and energy.

    `energy_cost` is given only if all the power that the schedule draws has a known price.
    """
    last = _last_steps(line, plan, held)
    lateness = [order.priority * by for order, step in last if (by := _late_by(order, step))]
    starts = [(order.priority, step.start - line.origin) for order, step in last]
    flows = (order.priority * (step.start - order.release) for order, step in last)
    waits = (link.wait for link in plan.links())
    drawn = list(draws(line.plant, plan))
    result = {
        "orders": len(last),
        "sum_last_start_min": sum(start for _, start in starts) / MINUTE,
        "weighted_last_start_min": sum(priority * start for priority, start in starts) / MINUTE,
        "last_start_from_release_min": sum(flows) / MINUTE,
        "waiting_min": sum(max(0, wait.end - wait.start) for wait in waits) / MINUTE,
        "setup_min": _setups(line.plant, plan) / MINUTE,
        "makespan_min": max((step.end - line.origin for _, step in last), default=0) / MINUTE,
        "late_orders": len(lateness),
        "weighted_lateness_min": sum(lateness) / MINUTE,
        "energy_kwh": sum((draw.end - draw.start) * draw.power_kw for draw in drawn) / HOUR,
    }
    if line.tariff and (cost := _known_cost(line.tariff, drawn)) is not None:
        result["energy_cost"] = cost
    return {name: round(value, _DIGITS) for name, value in result.items()}


def late_orders(line: Line, plan: Plan, held: Iterable[str] = ()) -> dict[str, int]:
    """How long after its deadline each late order ends."""
    last = _last_steps(line, plan, held)
    return {order.id: by for order, step in last if (by := _late_by(order, step))}


def _last_steps(line: Line, plan: Plan, held: Iterable[str]) -> list[tuple[Order, Step]]:
    left_out = withdrawn(line).union(held)
    return [
        (order, plan.by_order[order.id][-1])
        for order in line.orders
        if order.id in plan.by_order and order.id not in left_out
    ]


def _late_by(order: Order, last: Step) -> int:
    return 0 if order.deadline is None else max(0, last.end - order.deadline)


def _setups(plant: Plant, plan: Plan) -> int:
    pairs = Counter((step.machine, before, step.operation) for before, step in plan.successions())
    return sum(count * plant.derived_setup(*pair) for pair, count in pairs.items())


def _known_cost(tariff: Tariff, drawn: Sequence[Draw]) -> float | None:
    drawn = [draw for draw in drawn if draw.start < draw.end]
    if not drawn:
        return 0.0
    prices = tariff.prices(min(draw.start for draw in drawn), max(draw.end for draw in drawn))
    assumed = Timeline(Span(price.start, price.end) for price in prices if price.assumed)
    if any(assumed.during(draw.start, draw.end) for draw in drawn):
        return None
    return Meter(prices).cost(drawn)
