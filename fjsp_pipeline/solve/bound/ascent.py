"""Raises the bounds of the relaxations, by the volume algorithm of Barahona and Anbil."""

from collections.abc import Callable, Iterator, Sequence
from datetime import time
from functools import cache
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np

from fjsp_pipeline.shop.availability import Availability
from fjsp_pipeline.shop.line import Order
from fjsp_pipeline.shop.plan import Plan, Step
from fjsp_pipeline.shop.plant import Machine, Mode, Plant, RecipeStep
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.score import Score
from fjsp_pipeline.shop.shifts import Calendar
from fjsp_pipeline.shop.spans import Span
from fjsp_pipeline.solve.bound.buckets import Buckets
from fjsp_pipeline.solve.bound.kernels import Real
from fjsp_pipeline.solve.bound.relaxation import Renting
from fjsp_pipeline.solve.bound.remaining import Remainder, Remainders
from fjsp_pipeline.solve.bound.sequencing import Sequencing, pivot_kinds
from fjsp_pipeline.solve.bound.workload import departments
from fjsp_pipeline.solve.budget import Budget

_RENTING_ROUNDS = 200
_TRIAL_ROUNDS = 40
_SEQUENCING_ROUNDS = 300
_TRIED_DEPARTMENTS = 2
_MOST_PIVOT_KINDS = 100

_FIRST_PACE = 0.1
_FASTER, _SLOWER = 1.2, 0.66
_PATIENCE = 6
"""Rounds without a gain before the pace slows."""
_NEWS = 0.1
"""The share of each new slope in the direction."""


class Climb:
    """Steps from the best multipliers so far, along an average of the slopes seen."""

    def __init__(
        self, evaluate: Callable[[Real], tuple[float, Real]], start: Real, target: float
    ) -> None:
        self._evaluate, self._target = evaluate, target
        self.multipliers = start
        self.bound, self._direction = evaluate(start)
        self._pace, self._failures = _FIRST_PACE, 0

    def run(self, rounds: int, budget: Budget) -> None:
        for _ in range(min(rounds, budget.iterations or rounds)):
            uphill = np.where(self.multipliers > 0, self._direction, np.maximum(0, self._direction))
            steepness, room = float((uphill * uphill).sum()), self._target - self.bound
            if not budget.seconds_left or room < 1e-9 or steepness < 1e-9:
                return
            self._try(uphill * (self._pace * room / steepness))

    def _try(self, stride: Real) -> None:
        trial = np.maximum(0, self.multipliers + stride)
        bound, slope = self._evaluate(trial)
        self._direction += _NEWS * (slope - self._direction)
        if bound > self.bound:
            self.bound, self.multipliers, self._failures = bound, trial, 0
            if (slope * stride).sum() > 0:
                self._pace = min(2.0, self._pace * _FASTER)
        else:
            self._failures += 1
            if self._failures % _PATIENCE == 0:
                self._pace *= _SLOWER


def by_renting_machines(
    remainders: Remainders, rests: Sequence[Remainder], plan: Plan, present: Score, budget: Budget
) -> float:
    """Climb the plain relaxation, try the setups of the dearest departments, and climb the best."""
    renting = Renting(Buckets(remainders, rests, plan, present))
    plain = Climb(renting.evaluate, np.zeros(renting.capacity.size), present.objective)
    plain.run(_RENTING_ROUNDS, budget.share(0.5))
    trials = []
    for sequencing in islice(_with_setups(renting, plain.multipliers, budget), _TRIED_DEPARTMENTS):
        start = sequencing.start(plain.multipliers)
        trials.append(Climb(sequencing.evaluate, start, present.objective))
        trials[-1].run(_TRIAL_ROUNDS, budget.share(0.2))
    best = max([plain, *trials], key=lambda climb: climb.bound)
    best.run(_SEQUENCING_ROUNDS, budget)
    return best.bound


def start_limits(
    remainders: Remainders, rests: Sequence[Remainder], plan: Plan, present: Score, budget: Budget
) -> list[list[Span] | None]:
    """For each order, when each step can start in a plan that is as good as this one."""
    renting = Renting(Buckets(remainders, rests, plan, present, margin=1.0))
    climb = Climb(renting.evaluate, np.zeros(renting.capacity.size), present.objective)
    climb.run(_RENTING_ROUNDS, budget)
    return renting.limits(climb.multipliers, present.objective)


def _with_setups(renting: Renting, rents: Real, budget: Budget) -> Iterator[Sequencing]:
    """For each department that has setups, the one that earns most rent first."""
    earned = (rents.reshape(renting.capacity.shape) * renting.capacity).sum(axis=1)
    by_rent = sorted(
        departments(renting.pools),
        key=lambda department: -earned[[pool <= department for pool in renting.pools]].sum(),
    )
    setup = renting.buckets.problem.plant.setup
    for department in by_rent:
        kinds = pivot_kinds(renting.buckets, department)
        if not budget.seconds_left or len(kinds) > _MOST_PIVOT_KINDS:
            continue
        pairs = ((a, b, name) for a in kinds for b in kinds for name in a.machines & b.machines)
        if any(setup(name, a.operation, b.operation) for a, b, name in pairs):
            yield Sequencing(renting, department)


@cache
def exercise() -> None:
    """Bound one step, which calls every kernel with the types that it always gets."""
    zone, order = ZoneInfo("UTC"), Order("1", "", (RecipeStep("anneal"),), 0)
    modes, changeovers = {"anneal": {"F": Mode(60)}}, {("F", "anneal", "anneal"): 60}
    calendar = Calendar(zone, (time(),))
    plant = Plant("", calendar, {"F": Machine("F")}, modes, {}, changeovers=changeovers)
    remainders = Remainders(Problem(plant, Availability(zone), 0, (order,)))
    plan = Plan((Step("1", 1, "anneal", "F", 0, 60),))
    by_renting_machines(remainders, remainders.all(), plan, Score(0, 0, 0), Budget(iterations=1))
