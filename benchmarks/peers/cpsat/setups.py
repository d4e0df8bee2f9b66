"""Setups between every two steps of a machine, and not only between neighbours.

CP-SAT finds far better plans with pairs than with a circuit. They are always valid. Where setups
break the triangle inequality, though, pairs rule out the shortcuts, so the model's bound is no
bound for the line. Those shortcuts that a warm start takes are kept open, or it would be refused.
"""

from itertools import combinations, pairwise

from ortools.sat.python.cp_model import IntVar, LinearExpr, LiteralT

from benchmarks.peers.cpsat.variables import Variables, Work
from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.spans import Span


class Setups:
    """Of one machine."""

    def __init__(self, shop: Variables, machine: str, start: Plan | None) -> None:
        self._shop, self._machine, self._works = shop, machine, shop.of_machine[machine]
        self._operations = sorted({work.operation for work in self._works})
        self._setup = {
            (before, after): shop.problem.plant.setup(machine, before, after) // shop.tick
            for before in (None, *self._operations)
            for after in self._operations
        }
        steps = start.by_machine.get(machine, ()) if start else ()
        self._was = {
            shop.works[step.key]: Span(shop.at(step.start), shop.at(step.end)) for step in steps
        }
        self._came_after = {after: before for before, after in pairwise(self._was)}

    def add(self) -> None:
        if not any(self._setup.values()):
            return
        shop = self._shop
        for down in shop.problem.availability.down(self._machine, *shop.period):
            self._after_repair(Span(shop.at(down.start), shop.at(down.end)))
        for work in self._works:
            self._after_origin(work)
        for one, other in combinations(sorted(self._works, key=lambda work: work.earliest), 2):
            self._between(one, other)

    def _after_origin(self, work: Work) -> None:
        setup = self._setup[None, work.operation]
        self._shop.model.add(work.start >= setup).only_enforce_if(
            work.on[self._machine], *self._no_shortcut(work, 0, 0, setup)
        )

    def _between(self, one: Work, other: Work) -> None:
        """CP-SAT tries false first, which here is first come, first served."""
        overtakes = self._shop.flag()
        both = one.on[self._machine], other.on[self._machine]
        for before, after, holds in ((one, other, ~overtakes), (other, one, overtakes)):
            setup = self._setup[before.operation, after.operation]
            ended = self._was[before].end if before in self._was else self._shop.horizon
            self._shop.model.add(after.start >= before.end + setup).only_enforce_if(
                holds, *both, *self._no_shortcut(after, before.end, ended, setup)
            )

    def _after_repair(self, down: Span) -> None:
        """The setup begins when the repair ends, from the last operation before it."""
        model = self._shop.model
        later = {work: self._shop.flag() for work in self._works}
        left_by = self._last_operation(later)
        for work, is_later in later.items():
            here = work.on[self._machine]
            model.add(work.end <= down.start).only_enforce_if(here, ~is_later)
            model.add(work.start >= down.end).only_enforce_if(here, is_later)
            setups = {last: self._setup[last, work.operation] for last in left_by}
            setup = sum(setups[last] * left for last, left in left_by.items())
            model.add(work.start >= down.end + setup).only_enforce_if(
                here, is_later, *self._no_shortcut(work, down.end, down.end, max(setups.values()))
            )

    def _last_operation(self, later: dict[Work, IntVar]) -> dict[str | None, IntVar]:
        """For each operation, whether the machine's last step that is not `later` runs it."""
        shop, model = self._shop, self._shop.model
        left_by: dict[str | None, IntVar] = {
            name: shop.flag() for name in (None, *self._operations)
        }
        model.add_exactly_one(left_by.values())
        idle_from = model.new_int_var(0, shop.horizon, "")
        is_last = {work: shop.flag() for work in self._works}
        for work, last in is_last.items():
            earlier = work.on[self._machine], ~later[work]
            model.add(work.end <= idle_from).only_enforce_if(*earlier)
            model.add_bool_and(~left_by[None]).only_enforce_if(*earlier)
            model.add(work.end == idle_from).only_enforce_if(last)
            model.add_bool_and(*earlier).only_enforce_if(last)
        for name in self._operations:
            model.add(left_by[name] == sum(is_last[w] for w in self._works if w.operation == name))
        return left_by

    def _no_shortcut(
        self, work: Work, since: LinearExpr | int, was_since: int, setup: int
    ) -> list[LiteralT]:
        """Where the warm start has `work` too soon after `since`, thanks to a step in between:
        a literal that can be false only while that step stays there."""
        between = self._came_after.get(work)
        if between is None or self._was[between].start < was_since:
            return []
        if self._was[work].start >= was_since + setup:
            return []
        model, shortcut = self._shop.model, self._shop.flag()
        model.add_implication(shortcut, between.on[self._machine])
        model.add(between.start >= since).only_enforce_if(shortcut)
        model.add(between.end <= work.start).only_enforce_if(shortcut)
        return [~shortcut]
