"""No plan counts before the product's checker has passed it, whoever made it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fjsp_pipeline import ingest
from fjsp_pipeline.shop.line import Line
from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.problem import Objective, Problem
from fjsp_pipeline.shop.rules import Breach, check, check_schedule
from fjsp_pipeline.shop.score import Score, score

Curve = list[tuple[float, float]]
"""Seconds, and the objective that was reached by then."""


class Run(NamedTuple):
    plan: Plan
    score: Score
    bound: float | None
    seconds: float
    curve: Curve

    @property
    def gap(self) -> float | None:
        if self.bound is None:
            return None
        return (self.score.objective - self.bound) / (abs(self.score.objective) or 1)


def problem_of(line: Line, objective: Objective = "last-start") -> Problem:
    """From the origin, with all orders known."""
    orders = tuple(order for order in line.orders if not order.cancelled)
    return Problem(line.plant, line.availability, line.origin, orders, line.tariff, objective)


def read_problem(folder: Path) -> Problem:
    return problem_of(ingest.load_line(folder).line)


def checked_score(problem: Problem, plan: Plan) -> Score:
    _refuse(check(problem, plan))
    return score(problem, plan)


def checked_schedule(line: Line, out: Path) -> Plan:
    """The plan that a command has published."""
    schedule = ingest.read_schedule(out / "schedule.csv", line)
    _refuse(check_schedule(line, schedule.plan, schedule.held))
    return schedule.plan


def _refuse(breaches: Sequence[Breach]) -> None:
    if breaches:
        raise RuntimeError(f"A plan breaks {len(breaches)} rule(s). The first: {breaches[0]}")
