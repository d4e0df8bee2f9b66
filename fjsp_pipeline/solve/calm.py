"""What of the earlier plan a replan leaves alone, and when another plan is worth the upheaval."""

from collections.abc import Callable
from itertools import takewhile

from fjsp_pipeline.shop.plan import Plan, Step
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.score import Score


def with_unmoved_fixed(problem: Problem, plan: Plan, until: float) -> Problem:
    """Fix the steps that start before `until` and stand where the earlier plan had them."""
    spots = {(step.key, step.machine, step.start) for step in problem.earlier.steps}
    return _fixing(
        problem, plan, lambda s: s.start < until and (s.key, s.machine, s.start) in spots
    )


def with_hot_loads_fixed(problem: Problem, plan: Plan) -> Problem:
    """A load that has already waited too long goes on at once, whatever the objective prefers."""
    next_steps = {(name, len(problem.fixed.by_order[name]) + 1) for name in problem.hot_loads}
    return _fixing(problem, plan, lambda step: step.key in next_steps)


def worth_moving(found: Score, repaired: Score, threshold: float) -> bool:
    def gains(new: float, old: float) -> bool:
        return old - new > threshold * abs(old)

    return gains(found.lateness_min, repaired.lateness_min) or (
        found.lateness_min <= repaired.lateness_min and gains(found.objective, repaired.objective)
    )


def _fixing(problem: Problem, plan: Plan, stays: Callable[[Step], bool]) -> Problem:
    """A step can be fixed only with all before it in its order."""
    keys = set()
    for order in problem.orders:
        coming = plan.by_order[order.id][len(problem.fixed.by_order.get(order.id, ())) :]
        keys |= {step.key for step in takewhile(stays, coming)}
    return problem.fixing(plan, lambda step: step.key in keys) if keys else problem
