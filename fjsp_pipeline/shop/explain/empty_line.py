"""The earliest end of an order that has the line to itself.

Routes, waits, travel, the order's own setups, downtime and windows all count. A longest wait can
make a later start the better one, so each step carries every start that it could have, not only
the earliest. A `Span` here holds whole-second moments, its end excluded.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp_pipeline.shop.explain.occupancy import Occupancy
from fjsp_pipeline.shop.line import Order
from fjsp_pipeline.shop.plant import Plant, RecipeStep
from fjsp_pipeline.shop.spans import DAY, Span, merged, without
from fjsp_pipeline.shop.ways import FOR_EVER, gaps, is_plain_move


class _Hop(NamedTuple):
    """A way onto a machine, from any of some machines of the step before."""

    sources: tuple[str | None, ...]
    machine: str
    duration: int
    setup: int
    gap: Span
    """The times that may pass between the two steps."""


_Routes = Sequence[Sequence[_Hop]]
"""The hops to each step of a recipe."""


class _Recipe(NamedTuple):
    routes: _Routes
    quickest: _Routes
    least_time: int


class EmptyLine:
    def __init__(self, occupancy: Occupancy) -> None:
        self._occupancy = occupancy
        self._recipes: dict[tuple[RecipeStep, ...], _Recipe] = {}
        self._ends: dict[tuple[tuple[RecipeStep, ...], int], int] = {}

    def earliest_end(self, order: Order, end: int) -> int:
        """At most `end`, which the order does reach: others may have warmed a furnace for it."""
        key = order.steps, order.release
        if key not in self._ends:
            found = self._search(order, end)
            if found is None:
                return end
            self._ends[key] = found
        return min(end, self._ends[key])

    def _search(self, order: Order, end: int) -> int | None:
        if order.steps not in self._recipes:
            routes = _routes(self._occupancy.line.plant, order.steps)
            self._recipes[order.steps] = _Recipe(routes, *_quickest(routes))
        routes, quickest, least_time = self._recipes[order.steps]
        horizon, further = order.release + least_time, DAY // 4
        found = self._walk(quickest, order.release, horizon)
        while found is None and horizon < end:
            horizon, further = min(end, horizon + further), 4 * further
            found = self._walk(routes, order.release, horizon)
        return found

    def _walk(self, routes: _Routes, release: int, horizon: int) -> int | None:
        """The earliest end along `routes`, if it is no later than `horizon`."""
        ends: dict[str | None, list[Span]] = {None: [Span(release, release + 1)]}
        for hops in routes:
            ready = {
                sources: merged(span for source in sources for span in ends.get(source, ()))
                for sources in {hop.sources for hop in hops}
            }
            ends = {}
            for hop in hops:
                ends.setdefault(hop.machine, []).extend(self._hop(hop, ready[hop.sources], horizon))
        return min((span.start for spans in ends.values() for span in spans), default=None)

    def _hop(self, hop: _Hop, ready: Sequence[Span], horizon: int) -> Iterator[Span]:
        """The moments at which a step can end, given those at which the one before can."""
        diary, duration = self._occupancy.diary(hop.machine), hop.duration
        warm = self._occupancy.line.origin + hop.setup
        for span in ready:
            first = max(span.start + hop.gap.start, warm) + duration
            last = min(span.end - 1 + hop.gap.end - 1 + duration, horizon)
            if first > last:
                continue
            down = diary.down.overlapping(first - duration - hop.setup, last + 1)
            closed = diary.closed.overlapping(first - duration, last + 1)
            barred = [Span(start + 1, end + hop.setup + duration) for start, end in down]
            barred += [Span(start + 1, end + duration) for start, end in closed]
            yield from without(Span(first, last + 1), barred) if barred else [Span(first, last + 1)]


def _routes(plant: Plant, steps: Sequence[RecipeStep]) -> _Routes:
    routes = []
    for place, step in enumerate(steps):
        sources: dict[_Hop, list[str | None]] = {}
        for machine, mode in plant.modes.get(step.operation, {}).items():
            for source, setup, gap in _ways(plant, steps[: place + 1], machine):
                sources.setdefault(_Hop((), machine, mode.duration, setup, gap), []).append(source)
        routes.append([hop._replace(sources=tuple(found)) for hop, found in sources.items()])
    return routes


def _ways(
    plant: Plant, steps: Sequence[RecipeStep], machine: str
) -> Iterator[tuple[str | None, int, Span]]:
    """From where the last of `steps` can come to `machine`, with which setup and which gap."""
    *earlier, step = steps
    # Which of its earlier steps the order ran here is not tracked, so take the kindest.
    held = [None, *(e.operation for e in earlier[:-1] if plant.mode(e.operation, machine))]
    setup = min(plant.setup(machine, before, step.operation) for before in held)
    if not earlier:
        yield None, setup, Span(0, FOR_EVER)
        return
    known: dict[str | None, list[Span]] = {}
    for source in plant.modes.get(earlier[-1].operation, {}):
        stays = source == machine
        own_setup = plant.setup(machine, earlier[-1].operation, step.operation) if stays else 0
        alike = None if is_plain_move(plant, source, machine) else source
        if alike not in known:
            known[alike] = list(gaps(plant, step, source, machine, own_setup))
        for gap in known[alike]:
            yield source, own_setup if stays else setup, gap


def _quickest(routes: _Routes) -> tuple[_Routes, int]:
    """The one route that is quickest where the calendar is clear, and the time it takes."""
    best: dict[str | None, tuple[int, list[list[_Hop]]]] = {None: (0, [])}
    for hops in routes:
        before, best = best, {}
        for hop in hops:
            for source in (source for source in hop.sources if source in before):
                time, route = before[source]
                time += hop.gap.start + hop.duration
                if hop.machine not in best or time < best[hop.machine][0]:
                    best[hop.machine] = time, [*route, [hop._replace(sources=(source,))]]
    if not best:
        return routes, 0
    time, route = min(best.values(), key=lambda found: found[0])
    return route, time
