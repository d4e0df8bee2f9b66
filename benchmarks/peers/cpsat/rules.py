"""The rules of a plan, apart from setups, as CP-SAT's own scheduling constraints."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

from benchmarks.peers.cpsat.variables import Variables, Work
from fjsp_pipeline.shop.spans import merged


def one_step_at_a_time(shop: Variables) -> None:
    """Downtime and the time outside a machine's windows take it up as steps do."""
    availability = shop.problem.availability
    for machine, works in shop.of_machine.items():
        down, closed = (
            ask(machine, *shop.period) for ask in (availability.down, availability.closed)
        )
        blocked = [
            shop.model.new_fixed_size_interval_var(shop.at(start), (end - start) // shop.tick, "")
            for start, end in merged([*down, *closed])
        ]
        shop.model.add_no_overlap([*blocked, *(work.interval[machine] for work in works)])


def waits_on_shelves(shop: Variables) -> None:
    model, waits = shop.model, []
    for before, after in _links(shop):
        link = after.recipe_step
        if link.no_delay:
            model.add(after.start == before.end)
            continue
        longest = shop.horizon if link.max_wait is None else link.max_wait // shop.tick
        length = model.new_int_var(link.min_wait // shop.tick, longest, "")
        waits.append(model.new_interval_var(before.end, length, after.start, ""))
    if shop.problem.plant.shelves is not None:
        model.add_cumulative(waits, [1] * len(waits), shop.problem.plant.shelves)


def allowed_moves(shop: Variables) -> None:
    """A load that leaves a machine goes on to one of those that it may reach from there."""
    forbidden = shop.problem.plant.forbidden_moves
    for before, after in _links(shop):
        for source, leaves in before.on.items():
            reached = [
                arrives
                for target, arrives in after.on.items()
                if (source, target) not in forbidden
                and (source == target or not after.recipe_step.same_machine)
            ]
            if len(reached) < len(after.on):
                shop.model.add_bool_or(reached).only_enforce_if(leaves)


def unhindered_moves(shop: Variables) -> None:
    """A move is an interval of length 0, which may not lie inside a step that hinders it."""
    model = shop.model
    hindering: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for machine, operation, source, target in sorted(shop.problem.plant.hinders):
        hindering[source, target][machine].add(operation)
    moves = defaultdict(list)
    for before, after in _links(shop):
        for source, target in filter(hindering.__contains__, product(before.on, after.on)):
            made = shop.flag()
            model.add_bool_or([made]).only_enforce_if(before.on[source], after.on[target])
            instant = model.new_optional_fixed_size_interval_var(after.start, 0, made, "")
            moves[source, target].append(instant)
    for way, instants in moves.items():
        for machine, operations in hindering[way].items():
            works = (w for w in shop.of_machine.get(machine, ()) if w.operation in operations)
            model.add_no_overlap([*instants, *(work.interval[machine] for work in works)])


def _links(shop: Variables) -> Iterator[tuple[Work, Work]]:
    for works in shop.of_order.values():
        yield from pairwise(works)
