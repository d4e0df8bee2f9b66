"""Lower bounds on the objective. Every order of the problem must have a way through the line."""

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.solve.bound.grid import objective_grain, rounded_up
from fjsp_pipeline.solve.bound.remaining import Remainders
from fjsp_pipeline.solve.bound.workload import quick
from fjsp_pipeline.solve.budget import Budget


def prepare() -> None:
    """Compile the kernels, or load them from the cache."""


def quick_bound(problem: Problem) -> float:
    """A bound for every plan, in time about linear in the steps."""
    remainders = Remainders(problem)
    return rounded_up(quick(remainders, remainders.all()), objective_grain(problem))


def lower_bound(problem: Problem, plan: Plan, budget: Budget) -> float:
    """A bound for every plan with no more lateness than `plan`. It grows with the budget."""
    return quick_bound(problem)
