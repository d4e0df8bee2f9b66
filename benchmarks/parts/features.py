"""What a manipulator costs, and what planning around prices saves."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.checked import checked_score, read_problem
from benchmarks.ours import run_ours
from benchmarks.setting import Setting
from benchmarks.table import CHANGE, SHARE, TEXT, WHOLE, Row, Table
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.score import energy_cost, time_objective
from fjsp_pipeline.solve.options import Options

_LINES = ("arm-20", "tariff-10")
_ARM_COLUMNS = {
    "line": TEXT,
    "objective without": WHOLE,
    "objective with": WHOLE,
    "change": CHANGE,
    "moves": WHOLE,
    "gap with": SHARE,
}
_PRICE_COLUMNS = {
    "line": TEXT,
    "plan": TEXT,
    "energy cost": ",.2f",
    "time objective, min": WHOLE,
    "cost + value of time": ",.2f",
    "change": CHANGE,
    "lateness, min": WHOLE,
    "gap": SHARE,
}


def measure(setting: Setting) -> list[Table]:
    options = Options(setting.seconds, seed=setting.seed)
    arms: list[Row] = []
    prices: list[Row] = []
    for name, folder in setting.lines(*_LINES):
        problem = read_problem(folder)
        if problem.plant.manipulator:
            arms.append((name, *_manipulator(problem, options)))
        if problem.prices_count:
            prices += ((name, *row) for row in _prices(problem, options))
    return [
        Table(f"With and without the manipulator, {setting.seconds:g} s each", _ARM_COLUMNS, arms),
        Table(
            f"With and without regard to prices, {setting.seconds:g} s each", _PRICE_COLUMNS, prices
        ),
    ]


def _manipulator(problem: Problem, options: Options) -> Row:
    carried = run_ours(problem, options)
    free = run_ours(replace(problem, plant=replace(problem.plant, manipulator=None)), options)
    without, with_it = free.score.objective, carried.score.objective
    return (
        without,
        with_it,
        (with_it - without) / abs(without),
        len(carried.plan.moves),
        carried.gap,
    )


def _prices(problem: Problem, options: Options) -> Iterator[Row]:
    blind = run_ours(replace(problem, tariff=None), options).plan
    aware = run_ours(problem, options)
    usual = checked_score(problem, blind).objective
    for name, plan, gap in (
        ("blind to prices", blind, None),
        ("around prices", aware.plan, aware.gap),
    ):
        found = checked_score(problem, plan)
        parts = energy_cost(problem, plan), time_objective(problem, plan)
        change = None if plan is blind else (found.objective - usual) / abs(usual)
        yield name, *parts, found.objective, change, found.lateness_min, gap
