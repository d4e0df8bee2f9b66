"""Scopes: which orders a model opens, and between which moments each step may start."""

import math
from collections.abc import Collection, Sequence
from itertools import chain, pairwise

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.plant import SHELF
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.score import score
from fjsp_pipeline.shop.spans import DAY, MINUTE, Span
from fjsp_pipeline.solve.bound.remaining import Remainder, Remainders
from fjsp_pipeline.solve.bound.workload import latest_by_deadline, latest_by_objective
from fjsp_pipeline.solve.budget import Budget
from fjsp_pipeline.solve.mip.scope import Opening, Role, Scope

_PRICE_HORIZON = 7 * DAY
"""How long a whole model lets a step wait for cheap power, where nothing else limits that."""


def whole_scope(
    problem: Problem, plan: Plan, budget: Budget, *, for_lateness: bool = False
) -> tuple[Scope, bool]:
    """Every order free, and whether the limits are sure to leave an optimal plan in.

    They leave in every plan that is as good as `plan`: in lateness, and unless `for_lateness` in
    the objective too.
    """
    remainders = Remainders(problem)
    rests = remainders.all()
    present = score(problem, plan)
    lasts = [latest_by_deadline(rest, present.lateness_min) for rest in rests]
    priced: Sequence[Sequence[Span] | None] = [None] * len(rests)
    if not for_lateness:
        lasts = list(map(min, lasts, latest_by_objective(remainders, rests, present.objective)))
        has_room = any(last >= rest.heads[-1] + 1 for rest, last in zip(rests, lasts, strict=True))
        if has_room and problem.objective == "last-start":
            from fjsp_pipeline.solve.bound.ascent import start_limits

            priced = start_limits(remainders, rests, plan, present, budget.share(0.2))
    budget.check()
    delay_pays = problem.prices_count and not for_lateness
    horizon = _horizon(remainders, rests, plan) + (_PRICE_HORIZON if delay_pays else 0)
    openings, complete = [], True
    for rest, last, spans in zip(rests, lasts, priced, strict=True):
        spans = spans or [Span(head, horizon) for head in rest.heads]
        earliest = [max(head, span.start) for head, span in zip(rest.heads, spans, strict=True)]
        starts = _starts(problem, rest, earliest, [int(min(last, span.end)) for span in spans])
        complete &= not delay_pays or starts[-1].end < horizon
        openings.append(Opening(rest, Role.FREE, starts))
    return Scope(remainders, plan, openings, whole=True), complete


def part_scope(
    problem: Problem, plan: Plan, *, free: Collection[str], kept: Collection[str], reach: int
) -> Scope:
    """These orders opened, with no step further than `reach` seconds from where it is now."""
    remainders = Remainders(problem)
    openings = []
    for order in problem.orders:
        role = Role.FREE if order.id in free else Role.KEPT if order.id in kept else None
        if role and (rest := remainders.of(order)).stages:
            now = [step.start for step in plan.by_order[order.id][-len(rest.stages) :]]
            earliest = [max(head, at - reach) for head, at in zip(rest.heads, now, strict=True)]
            starts = _starts(problem, rest, earliest, [at + reach for at in now])
            openings.append(Opening(rest, role, starts))
    return Scope(remainders, plan, openings)


def _starts(
    problem: Problem, rest: Remainder, earliest: Sequence[int], latest: Sequence[int]
) -> list[Span]:
    """Narrow the limits of each step by those of its neighbours."""
    stages, earliest, latest = rest.stages, list(earliest), list(latest)
    first = stages[0]
    if rest.done and first.longest_gap is not None:
        latest[0] = min(
            latest[0], problem.fixed.by_order[rest.order.id][-1].end + first.longest_gap
        )
    most = [
        math.inf
        if after.longest_gap is None
        else max(before.durations.values()) + after.longest_gap
        for before, after in pairwise(stages)
    ]
    for index, gap in enumerate(most):
        latest[index + 1] = int(min(latest[index + 1], latest[index] + gap))
    for index, gap in reversed(list(enumerate(most))):
        least = stages[index].shortest + stages[index + 1].least_gap
        latest[index] = min(latest[index], latest[index + 1] - least)
        earliest[index] = int(max(earliest[index], earliest[index + 1] - gap))
    return list(map(Span, earliest, latest))


def _horizon(remainders: Remainders, rests: Sequence[Remainder], plan: Plan) -> int:
    """A moment by which some optimal plan has started every step, unless delay saves energy cost.

    Past the last release, fixed step and downtime, a pause of the whole line can be shortened
    until a setup, a wait or a move fills it; by whole days where windows repeat daily.
    """
    problem = remainders.problem
    availability, machines = problem.availability, remainders.operations
    windows = [span for name in machines for span in availability.up_rows.get(name, ())]
    pause = _longest_setup(remainders) + 3 * _longest_move(problem) + (DAY if windows else 0)
    stages = list(chain.from_iterable(rest.stages for rest in rests))
    serial = sum(max(stage.durations.values()) + stage.least_gap + pause for stage in stages)
    ends = [step.end for step in problem.fixed.steps] + [move.end for move in problem.fixed.moves]
    ends += [window.end for window in windows]
    settled = max([problem.now, *ends, *(rest.heads[0] for rest in rests)])
    for span in sorted(span for name in machines for span in availability.down_rows.get(name, ())):
        if span.start <= settled + serial:
            settled = max(settled, span.end)
    return max([settled + serial, *(step.start for step in plan.steps)]) + MINUTE


def _longest_setup(remainders: Remainders) -> int:
    setup = remainders.problem.plant.setup
    setups = (
        setup(machine, before, after)
        for machine, operations in remainders.operations.items()
        for before in (remainders.state[machine][0], *operations)
        for after in operations
    )
    return max(setups, default=0)


def _longest_move(problem: Problem) -> int:
    plant = problem.plant
    places = [*plant.machines, SHELF] if plant.manipulator else []
    return max((plant.travel(a, b, loaded=True) for a in places for b in places), default=0)
