"""What each step's electricity costs, as a function of its start."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fjsp_pipeline.shop.spans import MINUTE
from fjsp_pipeline.solve.bound.prices import PriceCurve, Profile
from fjsp_pipeline.solve.mip.machines import Sequences
from fjsp_pipeline.solve.mip.program import Term
from fjsp_pipeline.solve.mip.scope import Role, Task


class Corner(NamedTuple):
    start: int
    cost: float


Valley = Sequence[Corner]
"""A stretch of starts over which the cost is convex."""


def energy_cost(sequences: Sequences) -> Term:
    """Σ cost[step], for the steps in the queues, each with the heating before it."""
    scope, steps = sequences.scope, sequences.steps
    tasks = list(dict.fromkeys(task for queue in sequences.queues.values() for task in queue))
    if not tasks or scope.problem.tariff is None:
        return 0
    since = min(steps.start[task].earliest for task in tasks)
    since -= max(map(sequences.setups.longest, sequences.queues))
    curve = PriceCurve(scope.problem.tariff, since, max(steps.end[task].latest for task in tasks))
    return sum(cost_of_a_step(sequences, curve, task) for task in tasks)


def cost_of_a_step(sequences: Sequences, curve: PriceCurve, task: Task) -> Term:
    """The step takes one power profile, and one valley v of that profile's cost curve:

    Σ chosen[v] over the valleys of a profile = Σ y or a, over the choices that give the profile
    x = Σ x[v], with first[v] · chosen[v] ≤ x[v] ≤ last[v] · chosen[v]
    cost[v] ≥ slope · x[v] + intercept · chosen[v], for each line of the valley
    """
    program, start = sequences.program, sequences.steps.start[task]
    profiles = _profiles(sequences, task)
    if not any(profile.draws_power for profile in profiles):
        return 0
    starts, costs = [], []
    for profile, taken in profiles.items():
        program.budget.check()
        valleys = _valleys(curve, profile, start.earliest, start.latest)
        if task.role is Role.KEPT:
            valleys = [_own_valley(valleys, task.step.start)]
        choices = program.one_of("one_valley", "valley", [task.name] * len(valleys), taken)
        for valley, chosen in zip(valleys, choices, strict=True):
            part, cost = _within_valley(sequences, task, valley, chosen)
            starts.append(part)
            costs.append(cost)
    if start.earliest < start.latest:
        program.require("start_in_a_valley", start.minutes - sum(starts) == 0)
    return sum(costs)


def _within_valley(
    sequences: Sequences, task: Task, valley: Valley, chosen: Term
) -> tuple[Term, Term]:
    program, first = sequences.program, valley[0]
    begins = program.minutes(first.start) * chosen
    if len(valley) == 1:
        return begins, first.cost * chosen
    width = (valley[-1].start - first.start) / MINUTE
    offset = program.real("into_valley", task.name, 0, width)
    program.require("start_in_a_valley", offset - width * chosen <= 0)
    lines = []
    for left, right in pairwise(valley):
        slope = _slope(left, right)
        intercept = left.cost - slope * (left.start - first.start) / MINUTE
        lines.append(slope * offset + intercept * chosen)
    if len(lines) == 1:
        return begins + offset, lines[0]
    cost = program.real("cost", task.name, min(0, *(corner.cost for corner in valley)), None)
    for line in lines:
        program.require("cost_of_a_step", cost - line >= 0)
    return begins + offset, cost


def _profiles(sequences: Sequences, task: Task) -> dict[Profile, Term]:
    plant, held = sequences.scope.plant, sequences.scope.held_operation
    profiles: dict[Profile, Term] = defaultdict(int)
    for machine, on in sequences.steps.on[task].items():
        # Where a machine has no a, its heating costs nothing, whichever step came last.
        for before, taken in sequences.follows.get((task, machine)) or [(task, on)]:
            last = before.operation if before else held(machine)
            profile = Profile.of(plant, machine, last, task.operation)
            profiles[profile._replace(duration=task.durations[machine])] += taken
    return profiles


def _valleys(curve: PriceCurve, profile: Profile, earliest: int, latest: int) -> list[Valley]:
    starts = np.unique([earliest, *curve.corners(profile, earliest, latest), latest])
    corners = list(map(Corner, starts.tolist(), curve.cost(profile, starts).tolist()))
    valleys = [corners[:2]]
    for corner in corners[2:]:
        valley = valleys[-1]
        bend = _slope(valley[-1], corner) - _slope(valley[-2], valley[-1])
        if abs(bend) < 1e-10:
            valley[-1] = corner
        elif bend > 0:
            valley.append(corner)
        else:
            valleys.append([valley[-1], corner])
    return list(valleys)


def _own_valley(valleys: Sequence[Valley], start: int) -> Valley:
    """The valley that a step is in; from a ridge, the deeper one. It keeps retiming an LP."""
    around = [valley for valley in valleys if valley[0].start <= start <= valley[-1].start]
    return min(around or valleys, key=lambda valley: min(corner.cost for corner in valley))


def _slope(left: Corner, right: Corner) -> float:
    return (right.cost - left.cost) / (right.start - left.start) * MINUTE
