"""Small lines for tests. Every time and duration is in minutes, counted from ORIGIN.

shop = plant(
    {"heat": {"F1": 60, "F2": (70, 850)}, "quench": {"Q": 10}},  # minutes, or minutes and °C
    {"harden": ["heat", step("quench", max_wait=0)]},
    machines=[Machine("F2", initial_temp_c=20, heat_c_per_min=10)],
    shelves=1,
)
bell = line(shop, [order(shop, "A", "harden", deadline=90)], down={"F1": [(0, 30)]})
by_hand = plan(("A", 1, "heat", "F1", 30, 90), ("A", 2, "quench", "Q", 90, 100))
"""

from dataclasses import replace
from datetime import datetime, time
from zoneinfo import ZoneInfo

from fjsp_pipeline.shop.availability import Availability
from fjsp_pipeline.shop.line import Decision, Line, Order, Report
from fjsp_pipeline.shop.plan import Move, Plan, Step
from fjsp_pipeline.shop.plant import Hinder, Machine, Mode, Plant, RecipeStep
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.shifts import Calendar
from fjsp_pipeline.shop.spans import MINUTE, Span
from fjsp_pipeline.shop.tariff import Price, Tariff

ZONE = ZoneInfo("Europe/Zurich")
ORIGIN = int(datetime(2026, 1, 5, 6, tzinfo=ZONE).timestamp())


def seconds(length):
    return None if length is None else round(length * MINUTE)


def at(minute):
    return None if minute is None else ORIGIN + seconds(minute)


def minutes(moment):
    """The inverse of `at`."""
    return (moment - ORIGIN) / MINUTE


def mode(duration, start_temp_c=None, end_temp_c=None, power_kw=0.0):
    end_temp_c = start_temp_c if end_temp_c is None else end_temp_c
    return Mode(seconds(duration), start_temp_c, end_temp_c, power_kw)


def step(operation, min_wait=0, max_wait=None, same_machine=False):
    return RecipeStep(operation, seconds(min_wait), seconds(max_wait), same_machine)


def plant(
    operations,
    recipes=None,
    *,
    machines=(),
    shifts=("06:00", "14:00", "22:00"),
    changeovers=None,
    measured_ramps=None,
    forbidden_moves=(),
    hinders=(),
    **fields,
):
    """A mode is a duration or the arguments of `mode`. Each operation is a one-step recipe too."""
    modes = {
        operation: {
            machine: mode(*given) if isinstance(given, tuple) else mode(given)
            for machine, given in able.items()
        }
        for operation, able in operations.items()
    }
    plain = {name: Machine(name) for able in modes.values() for name in able}
    recipes = {operation: [operation] for operation in modes} | (recipes or {})
    return Plant(
        name="test",
        calendar=Calendar(ZONE, tuple(map(time.fromisoformat, shifts))),
        machines=plain | {machine.name: machine for machine in machines},
        modes=modes,
        recipes={
            name: tuple(step(given) if isinstance(given, str) else given for given in steps)
            for name, steps in recipes.items()
        },
        changeovers={key: seconds(length) for key, length in (changeovers or {}).items()},
        measured_ramps={key: seconds(length) for key, length in (measured_ramps or {}).items()},
        forbidden_moves=frozenset(forbidden_moves),
        hinders=frozenset(Hinder(*hinder) for hinder in hinders),
        **fields,
    )


def order(shop, name, recipe, release=0, deadline=None, priority=1.0, cancelled=False):
    return Order(name, recipe, shop.recipes[recipe], at(release), at(deadline), priority, cancelled)


def availability(down=None, up=None):
    """Each is {machine: [(start, end), ...]}."""

    def spans(rows):
        return {
            machine: [Span(at(start), at(end)) for start, end in pairs]
            for machine, pairs in (rows or {}).items()
        }

    return Availability(ZONE, spans(down), spans(up))


def tariff(*prices):
    """Each price is (start, end, per_kwh)."""
    return Tariff(ZONE, tuple(Price(at(start), at(end), price) for start, end, price in prices))


def report(name, number, machine=None, start=None, end=None):
    return Report(name, number, machine, at(start), at(end))


def decision(name, action, minute, number=None):
    return Decision(name, action, at(minute), number)


def line(shop, orders, *, down=None, up=None, tariff=None, reports=(), decisions=()):
    """`orders` holds Orders, or is {id: recipe}."""
    if isinstance(orders, dict):
        orders = [order(shop, name, recipe) for name, recipe in orders.items()]
    hours = availability(down, up)
    return Line(shop, ORIGIN, tuple(orders), hours, tariff, tuple(reports), tuple(decisions))


def problem(shop, orders, *, now=0, down=None, up=None, tariff=None, **fields):
    whole = line(shop, orders, down=down, up=up)
    return Problem(shop, whole.availability, at(now), whole.orders, tariff, **fields)


def plan(*steps, moves=()):
    """Steps are (order, step, operation, machine, start, end[, shelf]) and moves are
    (order, step, from, to, start, end)."""
    return Plan.of(
        (Step(*row[:4], at(row[4]), at(row[5]), *row[6:]) for row in steps),
        (Move(*row[:4], at(row[4]), at(row[5])) for row in moves),
    )


def with_order(whole, name, **changes):
    """The line or problem with one of its orders changed."""
    orders = (replace(one, **changes) if one.id == name else one for one in whole.orders)
    return replace(whole, orders=tuple(orders))
