"""A line as its files describe it: the plant, the orders and what has happened on the floor."""

from dataclasses import dataclass
from typing import Literal

from fjsp_pipeline.shop.availability import Availability
from fjsp_pipeline.shop.plant import Plant, RecipeStep
from fjsp_pipeline.shop.tariff import Tariff


@dataclass(frozen=True)
class Order:
    """One load."""

    id: str
    recipe: str
    steps: tuple[RecipeStep, ...]
    release: int
    """Never before the origin."""
    deadline: int | None = None
    priority: float = 1.0
    cancelled: bool = False


@dataclass(frozen=True)
class Report:
    """A progress row. No start: not started. A start and no end: still running."""

    order_id: str
    step: int
    machine: str | None
    start: int | None
    end: int | None


@dataclass(frozen=True)
class Decision:
    """What the planner has decided about a held order."""

    order_id: str
    action: Literal["release", "restart", "scrap"]
    at: int
    step: int | None = None
    """The step to restart from."""


@dataclass(frozen=True)
class Line:
    plant: Plant
    origin: int
    orders: tuple[Order, ...]
    availability: Availability
    tariff: Tariff | None = None
    reports: tuple[Report, ...] = ()
    """Every row, in the order of the files and of their rows."""
    decisions: tuple[Decision, ...] = ()
