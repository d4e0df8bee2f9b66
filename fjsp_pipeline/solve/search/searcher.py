"""Runs the annealing on every core, in short batches."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.solve.budget import Budget
from fjsp_pipeline.solve.search import annealing
from fjsp_pipeline.solve.search.builder import Builder
from fjsp_pipeline.solve.search.drafts import copy_of
from fjsp_pipeline.solve.search.plant_tables import records
from fjsp_pipeline.solve.search.tables import NEVER


def search(builder: Builder, plan: Plan, budget: Budget, threads: int, seed: int) -> list[Plan]:
    tables = builder.encoding.tables
    start = builder.empty()
    builder.adopt(start, plan.steps)
    if builder.unplaced(start) or not len(start.queue):
        return []
    begins = start.slots["start"][tables.orders["first_step"]][tables.steps["order"][start.queue]]
    start.queue[:] = start.kept_queue[:] = start.queue[np.argsort(begins, kind="stable")]
    start.ranks[start.queue] = np.arange(len(start.queue))
    scale = max(1.0, float(tables.modes["duration"].mean()))
    makespan = bool(tables.line[0]["makespan"])
    odds = np.cumsum([3, 3, 1, 1, 2, 0.5, 0.2, 1, 1, 0.2])
    odds /= odds[-1]
    began, seconds = time.monotonic(), budget.seconds_left

    def work(thread: int) -> Plan:
        draft = copy_of(start)
        draft.tally["random"] = np.random.SeedSequence([abs(seed), thread]).generate_state(1)[0]
        manner = {"lateness_weight": 50, "start_weight": 0.01 if makespan else 1, "target": NEVER}
        manner |= {"makespan_weight": makespan, "setup_weight": 0.5, "keep_share": 0.3}
        manner |= {"margin": scale, "reach": 40, "depth": 200, "patience": 100, "wait_cost": 1e-4}
        manner |= {"energy_weight": 1 / max(1e-9, tables.line[0]["second_value"])}
        manners = records(annealing.MANNER, [manner])
        standings, best = np.zeros(2, annealing.STANDING), draft.slots.copy()
        annealing.requeue(tables, draft, manners, standings)
        done, stats = 0, np.zeros((20, 7))
        while budget.seconds_left and done < (budget.iterations or np.inf):
            used = (
                done / budget.iterations
                if budget.iterations
                else (time.monotonic() - began) / seconds
            )
            manners["temperature"] = scale * 0.5 * 0.06**used
            annealing.anneal(tables, draft, manners, odds, standings, best, 100, stats)
            done += 100
        return builder.encoding.plan(best)

    with ThreadPoolExecutor(threads) as pool:
        try:
            return list(pool.map(work, range(threads)))
        except BaseException:
            budget.stop.set()
            raise
