"""Chooses the orders of a window: a few that compete for a machine, and those around them."""

import random
from typing import NamedTuple

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.problem import Problem

_FREE_STEPS = 14
_KEPT_STEPS = 50


class Window(NamedTuple):
    free: set[str]
    kept: set[str]


def random_window(problem: Problem, plan: Plan, seed: int) -> Window:
    """The orders nearest to a step drawn at random, with some chance in what counts as near."""
    rng, fixed = random.Random(seed), problem.fixed.by_order
    coming = {
        order.id: steps
        for order in problem.orders
        if (steps := plan.by_order[order.id][len(fixed.get(order.id, ())) :])
    }
    window, taken = Window(set(), set()), 0
    if not coming:
        return window
    centre = rng.choice(rng.choice(list(coming.values())))
    able = problem.plant.modes[centre.operation]

    def distance(order_id: str) -> float:
        rivals = [step for step in coming[order_id] if step.machine in able] or coming[order_id]
        return min(abs(step.start - centre.start) for step in rivals) * rng.uniform(1, 3)

    for order_id in sorted(coming, key=distance):
        if taken >= _FREE_STEPS + _KEPT_STEPS:
            break
        (window.free if taken < _FREE_STEPS else window.kept).add(order_id)
        taken += len(coming[order_id])
    return window
