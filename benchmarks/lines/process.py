"""The machines, operations and recipes of one cell. Every figure is invented."""

from typing import NamedTuple


class Station(NamedTuple):
    """Machines of one kind."""

    machines: int
    initial_temp_c: int | None = None
    heat_c_per_min: int | None = None
    cool_c_per_min: int | None = None
    heat_power_kw: int | None = None


class Operation(NamedTuple):
    station: str
    duration_min: int
    start_temp_c: int | None = None
    end_temp_c: int | None = None
    power_kw: int = 0
    machines: int | None = None
    """Only the station's first so many can run it."""


class Link(NamedTuple):
    operation: str
    max_wait_min: int | None = None
    same_machine: str | None = None


STATIONS = {
    "preheat": Station(2, 380, 7, 3, 50),
    "furnace": Station(3, 870, 5, 2, 110),
    "bath": Station(3),
    "washer": Station(2),
    "temper": Station(3, 200, 9, 4, 55),
    "cooler": Station(2),
}
"""In the order in which they stand along the line."""

OPERATIONS = {
    "preheat": Operation("preheat", 40, 380, power_kw=30),
    "stress-relieve": Operation("preheat", 110, 580, power_kw=40),
    "harden": Operation("furnace", 85, 850, power_kw=65),
    "carburise": Operation("furnace", 190, 930, 840, 85),
    "carbonitride": Operation("furnace", 125, 870, power_kw=75),
    "oil-quench": Operation("bath", 18, power_kw=12, machines=2),
    "oil-drain": Operation("bath", 16, machines=2),
    "polymer-quench": Operation("bath", 11, power_kw=9),
    "polymer-drain": Operation("bath", 8),
    "rinse": Operation("washer", 22, power_kw=15),
    "degrease": Operation("washer", 36, power_kw=20),
    "temper-170": Operation("temper", 115, 170, power_kw=20),
    "temper-200": Operation("temper", 125, 200, power_kw=25),
    "fan-cool": Operation("cooler", 25, power_kw=4),
    "air-cool": Operation("cooler", 45),
}
RAMP_OPERATIONS = {
    "soak-and-drop": Operation("furnace", 65, 860, 560, 50),
    "austenitise-low": Operation("furnace", 75, 780, power_kw=60),
    "nitrocarburise": Operation("furnace", 100, 570, power_kw=45),
    "temper-380": Operation("temper", 80, 380, power_kw=35),
    "temper-560": Operation("temper", 70, 560, power_kw=45),
    "temper-and-drop": Operation("temper", 60, 540, 190, 30),
}

_OIL = (Link("oil-quench", 0), Link("oil-drain", 0, "yes"), Link("degrease"))
_POLYMER = (Link("polymer-quench", 0), Link("polymer-drain", 0, "yes"), Link("rinse"))
_PREHEAT, _FAN, _AIR = Link("preheat"), Link("fan-cool"), Link("air-cool")

RECIPES = {
    "through-hardened": (Link("harden"), *_POLYMER, Link("temper-200"), _FAN),
    "case-hardened": (Link("carburise"), *_OIL, Link("temper-170"), _AIR),
    "carbonitrided": (_PREHEAT, Link("carbonitride"), *_OIL, Link("temper-200"), _AIR),
    "stress-relieved": (Link("stress-relieve"), Link("rinse"), _FAN),
}
RAMP_RECIPES = {
    "tool-steel": (
        *(_PREHEAT, Link("soak-and-drop"), *_OIL),
        *(Link("temper-560"), _FAN, Link("temper-and-drop"), _AIR),
    ),
    "spring-steel": (Link("austenitise-low"), *_OIL, Link("temper-380"), _FAN),
    "nitrocarburised": (_PREHEAT, Link("nitrocarburise"), *_POLYMER, _AIR),
    "toughened": (Link("harden"), *_POLYMER, Link("temper-and-drop"), _FAN),
}

TIGHT_WAIT_MIN = {"furnace": 15, "temper": 75}
"""On a tight line, the longest wait before a step at these stations."""

REACH = {1: (1, 2), 2: (1, 2, 3), 3: (2, 3)}
"""The baths that a hot load can reach from each furnace of its cell."""

CROSSINGS = ((1, 1, 2), (2, 2, 1), (2, 3, 3))
"""While a load drains over this bath, none passes from that furnace to that bath."""
