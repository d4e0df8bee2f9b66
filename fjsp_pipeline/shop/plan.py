"""A plan: steps on machines, and the manipulator's moves between them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from fjsp_pipeline.shop.plant import SHELF
from fjsp_pipeline.shop.spans import Span

_SPAN = attrgetter("start", "end")


class Step(NamedTuple):
    order_id: str
    step: int
    """From 1, in the order's recipe."""
    operation: str
    machine: str
    start: int
    end: int
    shelf: int | None = None
    """From 1: where the load waited before this step."""

    @property
    def key(self) -> tuple[str, int]:
        return self.order_id, self.step


class Move(NamedTuple):
    order_id: str
    step: int
    """The step that the load is on its way to."""
    from_place: str
    to_place: str
    start: int
    end: int

    @property
    def key(self) -> tuple[str, int]:
        return self.order_id, self.step


class Link(NamedTuple):
    """How a load gets from one step to its next."""

    before: Step
    after: Step
    moves: Sequence[Move]

    @property
    def wait(self) -> Span:
        """From when the load is put down until it is picked up; empty for a direct move."""
        if not self.moves:
            return Span(self.before.end, self.after.start)
        first, last = self.moves[0], self.moves[-1]
        return Span(first.end if first.to_place == SHELF else self.before.end, last.start)

    @property
    def needs_shelf(self) -> bool:
        return len(self.moves) == 2 or self.wait.start < self.wait.end


@dataclass(frozen=True)
class Plan:
    steps: tuple[Step, ...] = ()
    """By start and end. Steps of length 0 at one instant stand in the order in which they run."""
    moves: tuple[Move, ...] = ()

    @classmethod
    def of(cls, steps: Iterable[Step], moves: Iterable[Move] = ()) -> "Plan":
        """Sort into a plan. Ties on one machine keep the order in which they are given."""
        ordered: list[Step] = []
        for (start, end), group in groupby(sorted(steps, key=_SPAN), _SPAN):
            tied = list(group)
            ordered += _in_running_order(tied) if start == end else tied
        return cls(tuple(ordered), tuple(sorted(moves, key=_SPAN)))

    @cached_property
    def by_order(self) -> Mapping[str, Sequence[Step]]:
        groups = defaultdict(list)
        for step in sorted(self.steps, key=lambda step: step.step):
            groups[step.order_id].append(step)
        return dict(groups)

    @cached_property
    def by_machine(self) -> Mapping[str, Sequence[Step]]:
        groups = defaultdict(list)
        for step in self.steps:
            groups[step.machine].append(step)
        return dict(groups)

    @cached_property
    def moves_to(self) -> Mapping[tuple[str, int], Sequence[Move]]:
        """The moves that bring a load to a step, by that step's key."""
        groups = defaultdict(list)
        for move in self.moves:
            groups[move.key].append(move)
        return dict(groups)

    def links(self) -> Iterator[Link]:
        for steps in self.by_order.values():
            for before, after in pairwise(steps):
                if after.step == before.step + 1:
                    yield Link(before, after, self.moves_to.get(after.key, ()))

    def successions(self) -> Iterator[tuple[str | None, Step]]:
        """Each step, with the operation that its machine ran before it (None for the first)."""
        for steps in self.by_machine.values():
            before = None
            for step in steps:
                yield before, step
                before = step.operation


def _in_running_order(tied: list[Step]) -> Iterator[Step]:
    """Steps of length 0 at one instant, each after those before it on its machine and recipe."""
    unlisted = {step.key for step in tied}
    while tied:
        blocked: set[str] = set()
        for step in tied:
            if step.machine not in blocked and (step.order_id, step.step - 1) not in unlisted:
                break
            blocked.add(step.machine)
        else:
            step = tied[0]
        tied.remove(step)
        unlisted.discard(step.key)
        yield step
