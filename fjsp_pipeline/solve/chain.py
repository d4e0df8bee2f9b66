"""The chain of solvers that turns a problem into a plan."""

import os
import time
from collections.abc import Callable

from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.shop.score import score
from fjsp_pipeline.solve.budget import Budget
from fjsp_pipeline.solve.options import Options
from fjsp_pipeline.solve.result import Progress, Result
from fjsp_pipeline.solve.search.compiling import prepare_kernels
from fjsp_pipeline.solve.search.first_plan import first_plan
from fjsp_pipeline.solve.search.searcher import search

Watch = Callable[[Progress], None]


def prepare(watch: Watch | None = None) -> None:
    notice = Progress("Compiling the search for this machine. It takes half a minute, once.", 0.0)
    prepare_kernels(lambda: watch(notice) if watch else None)


def solve(
    problem: Problem, options: Options, *, calm: bool = False, watch: Watch | None = None
) -> Result:
    prepare(watch)
    began = time.monotonic()
    budget = (
        Budget(iterations=options.iterations)
        if options.iterations
        else Budget.of(options.time_limit)
    )
    builder, plan, held = first_plan(problem)
    problem = builder.problem
    plans = search(builder, plan, budget, options.threads or os.cpu_count() or 1, options.seed)
    plan = min([plan, *plans], key=lambda plan: score(problem, plan))
    objective = score(problem, plan).objective
    return Result(
        problem, plan, held, "feasible", objective, min(0, objective), time.monotonic() - began
    )
