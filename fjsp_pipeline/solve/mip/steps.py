"""Each step's machine and start, and the hours in which it may run."""

from collections.abc import Iterator
from typing import NamedTuple

from fjsp_pipeline.shop.spans import MINUTE, Span
from fjsp_pipeline.solve.mip.program import Moment, Program, Term
from fjsp_pipeline.solve.mip.scope import Scope, Task
from fjsp_pipeline.solve.mip.setups import Setups


class Slot(NamedTuple):
    """Starts that keep a step inside one window of a machine and clear of its downtime."""

    machine: str
    first: int
    last: int
    repaired: int | None
    """The end of the downtime before the slot, if a setup could reach back into it."""


class Steps:
    """The variables x (start), y (machine) and w (window) of the paper."""

    def __init__(self, program: Program, scope: Scope, setups: Setups) -> None:
        self.program, self.scope, self.setups = program, scope, setups
        self.start: dict[Task, Moment] = {}
        self.end: dict[Task, Moment] = {}
        self.on: dict[Task, dict[str, Term]] = {}
        self.slots: dict[Task, list[tuple[Slot, Term]]] = {}
        self._barred: dict[str, tuple[list[Span], list[Span]]] = {}
        queued = {task for queue in scope.queues.values() for task in queue}
        for task in scope.tasks.values():
            if task in queued:
                self._add(task)
            else:
                self._add_as_it_is(task)

    def _add(self, task: Task) -> None:
        slots = [slot for machine in task.durations for slot in self._slots(task, machine)]
        if not slots:
            self.program.contradicted |= not self.scope.are_fixed(task)
            self._add_as_it_is(task)
            return
        earliest, latest = min(slot.first for slot in slots), max(slot.last for slot in slots)
        start = self.program.at(earliest)
        if earliest < latest:
            limits = self.program.minutes(earliest), self.program.minutes(latest)
            start = Moment(self.program.real("start", task.name, *limits), earliest, latest)
        self.start[task] = start
        self.one_able_machine(task, slots)
        self.one_window(task, slots)
        self.inside_its_window(task)
        durations = ((on, task.durations[machine]) for machine, on in self.on[task].items())
        self.end[task] = start.plus(durations)

    def _add_as_it_is(self, task: Task) -> None:
        step = task.step
        self.start[task], self.end[task] = self.program.at(step.start), self.program.at(step.end)
        self.on[task], self.slots[task] = {step.machine: 1}, []

    def one_able_machine(self, task: Task, slots: list[Slot]) -> None:
        """Groups 6 and 7: Σ y[step, m] = 1, over the machines m that can run the step."""
        able = list(dict.fromkeys(slot.machine for slot in slots))
        names = [f"{task.name} {machine}" for machine in able]
        choices = self.program.one_of("one_able_machine", "on", names)
        self.on[task] = dict(zip(able, choices, strict=True))

    def one_window(self, task: Task, slots: list[Slot]) -> None:
        """Group 16: Σ w[step, slot] = y[step, m], over the slots of m."""
        self.slots[task] = []
        for machine, on in self.on[task].items():
            own = [slot for slot in slots if slot.machine == machine]
            choices = self.program.one_of(
                "one_window", "window", [f"{task.name} {machine}"] * len(own), on
            )
            self.slots[task] += zip(own, choices, strict=True)

    def inside_its_window(self, task: Task) -> None:
        """Groups 17 and 18: Σ first[slot] · w ≤ x ≤ Σ last[slot] · w. Releases are in `first`."""
        start, slots = self.start[task], self.slots[task]
        opens = sum((slot.first - start.earliest) / MINUTE * chosen for slot, chosen in slots)
        closes = sum((start.latest - slot.last) / MINUTE * chosen for slot, chosen in slots)
        if any(slot.first > start.earliest for slot, _ in slots):
            earliest = self.program.minutes(start.earliest)
            self.program.require("window_has_opened", start.minutes - opens >= earliest)
        if any(slot.last < start.latest for slot, _ in slots):
            latest = self.program.minutes(start.latest)
            self.program.require("window_has_not_closed", start.minutes + closes <= latest)

    def _slots(self, task: Task, machine: str) -> Iterator[Slot]:
        duration = task.durations[machine]
        least_setup, longest_setup = self.setups.range_before(machine, task.operation)
        barred, down = self._barred_spans(machine)
        first = max(task.earliest, self.setups.ready(machine, task.operation))
        repaired = None
        for span in [*barred, Span(task.latest + duration, task.latest + duration)]:
            last = min(span.start - duration, task.latest)
            if first <= last:
                near = repaired is not None and first < repaired + longest_setup
                yield Slot(machine, first, last, repaired if near else None)
            first = max(first, span.end)
            if span in down:
                repaired = span.end
                first = max(first, repaired + least_setup)
            if first > task.latest:
                return

    def _barred_spans(self, machine: str) -> tuple[list[Span], list[Span]]:
        """The spans that bar a step, and those of them that bar a setup too."""
        if machine not in self._barred:
            availability, queue = self.scope.problem.availability, self.scope.queues[machine]
            since = min(task.earliest for task in queue) - self.setups.longest(machine) - 1
            until = max(task.latest + task.durations[machine] for task in queue) + 1
            down = availability.down(machine, since, until)
            self._barred[machine] = (
                sorted([*down, *availability.closed(machine, since, until)]),
                down,
            )
        return self._barred[machine]
