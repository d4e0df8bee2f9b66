"""An order's way through the line, step by step, with the time that it loses before each."""

from collections.abc import Sequence
from typing import NamedTuple

from fjsp_pipeline.shop.line import Order
from fjsp_pipeline.shop.plan import Move, Plan, Step
from fjsp_pipeline.shop.plant import RecipeStep


class Leg(NamedTuple):
    """A step, and the time since the step before: travel + least wait + delay."""

    step: Step
    before: Step | None
    moves: Sequence[Move]
    max_wait: int | None
    travel: int
    least_wait: int
    delay: int
    undelayed_start: int
    """When the step would start if neither it nor any step before it were delayed."""

    @property
    def duration(self) -> int:
        return self.step.end - self.step.start

    @property
    def is_taut(self) -> bool:
        """The load waits no more than it must, or as long as it may: both steps move as one."""
        longest = self.max_wait
        waited = self.travel + self.least_wait + self.delay
        return self.delay <= 0 or (longest is not None and waited >= longest)


def legs_of(order: Order, plan: Plan) -> list[Leg]:
    legs: list[Leg] = []
    before, ready, delay_so_far = None, order.release, 0
    for step in plan.by_order.get(order.id, ()):
        # A recipe can be shortened after one of its orders has run.
        known = before is not None and step.step <= len(order.steps)
        link = order.steps[step.step - 1] if known else RecipeStep(step.operation)
        moves = plan.moves_to.get(step.key, ())
        travel = sum(move.end - move.start for move in moves)
        least_wait = max(0, min(link.min_wait, step.start - ready - travel))
        delay = step.start - ready - travel - least_wait
        delay_so_far += delay
        undelayed = step.start - delay_so_far
        legs.append(Leg(step, before, moves, link.max_wait, travel, least_wait, delay, undelayed))
        before, ready = step, step.end
    return legs
