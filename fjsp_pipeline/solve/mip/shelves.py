"""A shelf for every wait."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from fjsp_pipeline.shop.plan import Link
from fjsp_pipeline.solve.mip.links import Links
from fjsp_pipeline.solve.mip.program import Moment, Program, Term
from fjsp_pipeline.solve.mip.scope import Role


class Stay(NamedTuple):
    link: Link
    """How the plan has it now."""
    begins: Moment
    ends: Moment
    takes_shelf: Term


def enough_shelves(links: Links) -> None:
    """Groups 2, 5, 8 and 15. Shelves are rarely short, so these are added once they are."""
    scope = links.scope
    free = any(opening.role is Role.FREE for opening in scope.openings)
    stays = [*_settled_stays(links), *a_wait_takes_a_shelf(links, new_waits=free)]
    stays.sort(key=lambda stay: stay.link.wait)
    if free:
        shelves = one_shelf_for_a_wait(links.program, stays, scope.plant.shelves or 0)
        one_load_on_a_shelf(links.program, stays, shelves)
    else:
        same_turn_on_each_shelf(links.program, stays)


def a_wait_takes_a_shelf(links: Links, *, new_waits: bool) -> Iterator[Stay]:
    """Group 15: end of the wait ≤ x' + M · shelved. With a manipulator the route decides."""
    program = links.program
    for passage, (begins, ends) in links.wait.items():
        if passage.rules.loosened or not any(route.may_wait for route in links.options[passage]):
            continue
        if links.chosen[passage]:
            shelved = links.by_shelf(passage)
        else:
            has_shelf = int(passage.link.needs_shelf)
            shelved = program.binary("shelved", passage.after.name) if new_waits else has_shelf
            program.precede("a_wait_takes_a_shelf", ends, begins, when=[1 - shelved])
        if not isinstance(shelved, int) or shelved:
            yield Stay(passage.link, begins, ends, shelved)


def one_shelf_for_a_wait(program: Program, stays: list[Stay], count: int) -> list[list[Term]]:
    """Group 8: Σ y'[wait, shelf] = shelved. Shelves are alike, so the nth wait takes one of n."""
    return [
        program.one_of(
            "one_shelf_for_a_wait",
            "on_shelf",
            [f"{_name(stay)} {shelf}" for shelf in range(1, min(count, number) + 1)],
            stay.takes_shelf,
        )
        for number, stay in enumerate(stays, 1)
    ]


def one_load_on_a_shelf(program: Program, stays: list[Stay], shelves: list[list[Term]]) -> None:
    """Groups 2 and 5, for waits i and j and each shelf s:

    z'[i, j] + z'[j, i] ≤ 1
    z'[i, j] + z'[j, i] ≥ y'[i, s] + y'[j, s] − 1
    x'[j] ≥ end of wait i − M · (1 − z'[i, j])
    """
    rule = "one_load_on_a_shelf"
    for (one, its), (other, others) in combinations(zip(stays, shelves, strict=True), 2):
        apart = one.ends.latest <= other.begins.earliest or other.ends.latest <= one.begins.earliest
        if apart or one.link.after.order_id == other.link.after.order_id:
            continue
        possible = (
            one.ends.earliest <= other.begins.latest,
            other.ends.earliest <= one.begins.latest,
        )
        name = f"{_name(one)} {_name(other)}"
        ahead, behind = program.either_way("shelved_first", name, possible, surely=False)
        program.precede(rule, one.ends, other.begins, when=[ahead])
        program.precede(rule, other.ends, one.begins, when=[behind])
        for on, also_on in zip(its, others, strict=False):
            program.require(rule, ahead + behind - on - also_on >= -1)


def same_turn_on_each_shelf(program: Program, stays: list[Stay]) -> None:
    """Group 5 where y' and z' stay as they are: x'[next wait] ≥ end of the wait before it."""
    by_shelf = defaultdict(list)
    for stay in stays:
        by_shelf[stay.link.after.shelf].append(stay)
    for turns in by_shelf.values():
        for first, second in pairwise(turns):
            program.precede("one_load_on_a_shelf", first.ends, second.begins)


def _settled_stays(links: Links) -> Iterator[Stay]:
    at = links.program.at
    for link in links.scope.settled_links():
        if link.after.shelf is not None and link.wait.end >= links.scope.span.start:
            yield Stay(link, at(link.wait.start), at(link.wait.end), 1)


def _name(stay: Stay) -> str:
    return f"{stay.link.after.order_id}.{stay.link.after.step}"
