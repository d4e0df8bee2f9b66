"""How good a plan is."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp_pipeline.shop.plan import Plan, Step
from fjsp_pipeline.shop.plant import Plant
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.spans import MINUTE

_DIGITS = 6


class Score(NamedTuple):
    """Less is better, and scores compare in the order of their fields."""

    lateness_min: float
    objective: float
    waiting_min: float


class Draw(NamedTuple):
    """Power drawn for a step: by the step itself, or by the heating before it."""

    step: Step
    start: int
    end: int
    power_kw: float


def score(problem: Problem, plan: Plan) -> Score:
    """Score a plan that holds every step of the problem's orders, the fixed ones too."""
    lateness = sum(
        order.priority * max(0, plan.by_order[order.id][-1].end - order.deadline)
        for order in problem.orders
        if order.deadline is not None and not order.cancelled
    )
    objective = time_objective(problem, plan)
    if problem.prices_count:
        value = problem.plant.order_minute_value or 0.0
        objective = energy_cost(problem, plan) + value * objective
    open_orders = {order.id for order in problem.orders}
    waits = (link.wait for link in plan.links() if link.after.order_id in open_orders)
    waiting = sum(max(0, wait.end - wait.start) for wait in waits)
    return Score(round(lateness / MINUTE, _DIGITS), round(objective, _DIGITS), waiting / MINUTE)


def time_objective(problem: Problem, plan: Plan) -> float:
    """In minutes: weighted last starts, each from its release, or the latest end, from now."""
    last = [(order, plan.by_order[order.id][-1]) for order in problem.orders if not order.cancelled]
    if problem.objective == "makespan":
        return max([0, *(step.end - problem.now for _, step in last)]) / MINUTE
    return sum(order.priority * (step.start - order.release) for order, step in last) / MINUTE


def energy_cost(problem: Problem, plan: Plan) -> float:
    """The cost of the steps that have not started, with their heating."""
    tariff = problem.tariff
    if tariff is None:
        return 0.0
    return sum(
        tariff.cost(draw.start, draw.end, draw.power_kw)
        for draw in draws(problem.plant, plan)
        if draw.step.start >= problem.now
    )


def draws(plant: Plant, plan: Plan) -> Iterator[Draw]:
    for before, step in plan.successions():
        mode = plant.mode(step.operation, step.machine)
        if mode is None:
            continue
        if mode.power_kw:
            yield Draw(step, step.start, step.end, mode.power_kw)
        heat_power_kw = plant.machines[step.machine].heat_power_kw
        if heat_power_kw and (heating := plant.heating(step.machine, before, step.operation)):
            yield Draw(step, step.start - heating, step.start, heat_power_kw)


def draws_since(plant: Plant, plan: Plan, moment: int) -> list[Draw]:
    """The power drawn from `moment` on, by steps under way too."""
    found = draws(plant, plan)
    return [draw._replace(start=max(moment, draw.start)) for draw in found if draw.end > moment]
