"""Runs the annealing on every core, in rounds of cooling that are cut into short batches."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.score import Score, score
from fjsp_pipeline.solve.budget import Budget
from fjsp_pipeline.solve.search.annealing import BEST, CURRENT
from fjsp_pipeline.solve.search.builder import Builder
from fjsp_pipeline.solve.search.drafts import copy_of
from fjsp_pipeline.solve.search.openings import opening
from fjsp_pipeline.solve.search.tuning import tuning
from fjsp_pipeline.solve.search.walker import BATCH_MOVES, Leg, Walker

_LEGS = 25
"""In a round. Between two legs the threads compare their drafts."""
_FOLLOW_LEADER_FROM = 0.4


class Effort(NamedTuple):
    budget: Budget
    threads: int = 1
    seed: int = 0
    rounds: float = math.inf
    upheaval_price: float = 0.0
    """What moving a step of the earlier plan adds to the objective, for this search alone."""


def search(
    builder: Builder, plan: Plan, effort: Effort, enough: Callable[[Score], bool] = lambda _: False
) -> Plan:
    """The best plan found, or `plan`. `enough` hears the best score often, and may end it."""
    problem, tables, start = builder.problem, builder.encoding.tables, builder.empty()
    builder.adopt(start, plan.steps)
    if builder.unplaced(start) or not len(start.queue):
        return plan
    base, tuned = score(problem, plan), tuning(tables, len(start.queue), effort.upheaval_price)
    seeds = np.random.SeedSequence(effort.seed % 2**64).spawn(effort.threads)
    walkers = [
        Walker(tables, tuned, copy_of(start), seed, opening(tuned, thread))
        for thread, seed in enumerate(seeds)
    ]
    budget = replace(effort.budget, stop=Event())
    with ThreadPoolExecutor(effort.threads) as pool:
        try:
            for leg in _legs(budget, tuned.round_moves, effort.rounds):
                list(pool.map(partial(Walker.walk, leg=leg), walkers))
                if enough(min(walker.score(BEST, base) for walker in walkers)):
                    break
                if leg.progress[1] >= _FOLLOW_LEADER_FROM:
                    _follow_leader(walkers, base)
        finally:
            budget.stop.set()
    winner = min(walkers, key=lambda walker: walker.score(BEST, base))
    return builder.encoding.plan(winner.best_slots) if winner.score(BEST, base) < base else plan


def _legs(budget: Budget, round_moves: int, rounds: float) -> Iterator[Leg]:
    moves_left = math.inf if budget.iterations is None else budget.iterations
    while rounds > 0 and moves_left > 0 and budget.seconds_left:
        moves = int(moves_left if moves_left < 2 * round_moves else round_moves)
        legs = max(1, min(_LEGS, moves // BATCH_MOVES))
        for leg in range(legs):
            share = moves * (leg + 1) // legs - moves * leg // legs
            yield Leg((leg / legs, (leg + 1) / legs), share, budget.share(1 / (legs - leg)))
        rounds, moves_left = rounds - 1, moves_left - moves


def _follow_leader(walkers: list[Walker], base: Score) -> None:
    """A thread whose draft is behind goes on from the leader's, with its own random numbers."""
    leader = min(walkers, key=lambda walker: walker.score(CURRENT, base))
    for walker in walkers:
        if walker.score(CURRENT, base)[:2] > leader.score(CURRENT, base)[:2]:
            walker.draft = copy_of(leader.draft)._replace(tally=walker.draft.tally)
            walker.standings[CURRENT] = leader.standings[CURRENT]
