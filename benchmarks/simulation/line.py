"""The synthetic line of the simulation: small, and with every kind of rule."""

import math

from fjsp_pipeline.shop.line import Line
from fjsp_pipeline.shop.plant import Machine, Manipulator
from fjsp_pipeline_tests.builders import line, plant, step, tariff

KINDS = ("plain", "manipulator", "tariff")

_MACHINES = (
    Machine("F1", 800, 8, 3, position_m=0, heat_power_kw=90),
    Machine("F2", 800, 6, 2, position_m=3, heat_power_kw=90, carries_load=True),
    Machine("Q1", position_m=6),
    Machine("Q2", position_m=8),
    Machine("W", position_m=11),
    Machine("T1", 180, 8, 3, position_m=14, heat_power_kw=40),
    Machine("T2", 180, 8, 3, position_m=17, heat_power_kw=40),
)
_OPERATIONS = {
    "harden": {"F1": (80, 850, 850, 60), "F2": (90, 850, 850, 55)},
    "carburise": {"F1": (150, 930, 840, 70), "F2": (140, 930, 840, 70)},
    "quench": {"Q1": 12, "Q2": 15},
    "drain": {"Q1": 4.5, "Q2": 0},
    "wash": {"W": 20},
    "temper low": {"T1": (90, 180, 180, 20), "T2": (100, 180, 180, 18)},
    "temper high": {"T1": (110, 420, 420, 35), "T2": (105, 420, 420, 35)},
}
_QUENCH = [step("quench", max_wait=0), step("drain", max_wait=0, same_machine=True)]
_RECIPES = {
    "gears": ["wash", "carburise", *_QUENCH, "wash", step("temper low", max_wait=180)],
    "shafts": ["harden", *_QUENCH, "wash", "temper high"],
    "tools": ["harden", *_QUENCH, "temper high", step("temper high", 30, same_machine=True)],
}
RECIPES = (*_RECIPES, "temper low")


def synthetic_line(kind: str) -> Line:
    """One of KINDS, with no orders yet."""
    shop = plant(
        _OPERATIONS,
        _RECIPES,
        machines=_MACHINES,
        shelves=3,
        changeovers={("F1", "carburise", "harden"): 25},
        forbidden_moves=[("F1", "Q2")],
        hinders=[("Q2", "quench", "Q1", "W")],
        manipulator=Manipulator(12, 1, shelf_position_m=10) if kind == "manipulator" else None,
        order_minute_value=0.02 if kind == "tariff" else None,
    )
    hours = ((60 * n, 60 * n + 60, 0.15 + 0.17 * math.cos(n * math.tau / 24)) for n in range(240))
    prices = tariff(*hours) if kind == "tariff" else None
    return line(shop, [], up={"T2": [(0, 960)]}, tariff=prices)
