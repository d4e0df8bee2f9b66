"""The kinds of synthetic line that the benchmarks run on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    orders: int
    cells: int = 1
    """Each has 15 machines. Only a hot load is bound to its cell."""
    days: int = 1
    """The orders arrive evenly over this many."""
    tight: bool = False
    """One shelf a cell, limits on waiting, and twice the downtime."""
    ramps: bool = False
    """More recipes, with cycles that end colder than they start: a setup can be cut short by
    putting a step in between, against the triangle inequality."""
    manipulator: bool = False
    tariff: bool = False


SHAPES = {
    "small-6": Shape(6),
    "tight-10": Shape(10, tight=True),
    "ramp-20": Shape(20, ramps=True),
    "wide-50": Shape(50, cells=3),
    "wide-week": Shape(315, cells=3, days=7),
    "wide-month": Shape(1200, cells=3, days=28),
    "wide-ten-weeks": Shape(3000, cells=3, days=70),
    "arm-20": Shape(20, manipulator=True),
    "tariff-10": Shape(10, tariff=True),
}
