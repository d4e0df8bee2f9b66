"""Runs the annealing on every core, in rounds of cooling that are cut into short batches."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.score import Score, score
from fjsp_pipeline.shop.spans import MINUTE
from fjsp_pipeline.solve.budget import Budget
from fjsp_pipeline.solve.search.annealing import BEST, CURRENT, STANDING, START_OVER, anneal
from fjsp_pipeline.solve.search.builder import Builder
from fjsp_pipeline.solve.search.drafts import copy_of
from fjsp_pipeline.solve.search.tables import UNLINKED, Draft, Numbers, Tables
from fjsp_pipeline.solve.search.tuning import Tuning, tuning

_LEGS = 25
"""In a round. Between two legs the threads compare their drafts."""
_FOLLOW_LEADER_FROM = 0.4
_BATCH_S = 0.01
_BATCH_MOVES = 200
_TARGET = 0.98


class Effort(NamedTuple):
    budget: Budget
    threads: int = 1
    seed: int = 0
    rounds: float = math.inf


class _Leg(NamedTuple):
    """A stretch of a round's cooling. It ends with its moves or its time, whichever is first."""

    progress: tuple[float, float]
    moves: int
    budget: Budget


def search(
    builder: Builder, plan: Plan, effort: Effort, enough: Callable[[Score], bool] = lambda _: False
) -> Plan:
    """A plan that is no worse. `enough` hears of the best score now and then, and may end it."""
    problem, tables, start = builder.problem, builder.encoding.tables, builder.empty()
    builder.adopt(start, plan.steps)
    if builder.unplaced(start) or not len(start.queue):
        return plan
    base, tuned = score(problem, plan), tuning(tables, len(start.queue))
    _queue_by_order(tables, start)
    seeds = np.random.SeedSequence(effort.seed % 2**64).spawn(effort.threads)
    walkers = [_Walker(tables, tuned, copy_of(start), seed) for seed in seeds]
    budget = replace(effort.budget, stop=Event())
    with ThreadPoolExecutor(effort.threads) as pool:
        try:
            for leg in _legs(budget, tuned.round_moves, effort.rounds):
                list(pool.map(partial(_Walker.walk, leg=leg), walkers))
                if enough(min(walker.score(BEST, base) for walker in walkers)):
                    break
                if leg.progress[1] >= _FOLLOW_LEADER_FROM:
                    _follow_leader(walkers, base)
        finally:
            budget.stop.set()
    winner = min(walkers, key=lambda walker: walker.score(BEST, base))
    return builder.encoding.plan(winner.best_slots) if winner.score(BEST, base) < base else plan


def _legs(budget: Budget, round_moves: int, rounds: float) -> Iterator[_Leg]:
    moves_left = math.inf if budget.iterations is None else budget.iterations
    while rounds > 0 and moves_left > 0 and budget.seconds_left:
        moves = int(moves_left if moves_left < 2 * round_moves else round_moves)
        legs = max(1, min(_LEGS, moves // _BATCH_MOVES))
        for leg in range(legs):
            share = moves * (leg + 1) // legs - moves * leg // legs
            yield _Leg((leg / legs, (leg + 1) / legs), share, budget.share(1 / (legs - leg)))
        rounds, moves_left = rounds - 1, moves_left - moves


def _queue_by_order(tables: Tables, draft: Draft) -> None:
    """Whole orders, by when their longest step starts. Loads under way come first, by time."""
    slots, orders = draft.slots, tables.orders
    lengths = slots["end"] - slots["start"]
    spans = zip(orders["first_step"].tolist(), orders["end_step"].tolist(), strict=True)
    longest = [first + lengths[first:end].argmax() for first, end in spans]
    owners = tables.steps["order"][draft.queue]
    under_way = (tables.steps["link"][orders["first_step"]] != UNLINKED)[owners]
    moments = np.where(under_way, slots["start"][draft.queue], slots["start"][longest][owners])
    draft.queue[:] = draft.kept_queue[:] = draft.queue[np.lexsort((moments, ~under_way))]
    draft.ranks[draft.queue] = np.arange(len(draft.queue))


class _Walker:
    """One thread's draft, and the best that it has seen."""

    def __init__(
        self, tables: Tables, tuned: Tuning, draft: Draft, seed: np.random.SeedSequence
    ) -> None:
        self.draft = draft
        self.standings = np.zeros(2, STANDING)
        self.best_slots = draft.slots.copy()
        self._tables, self._tuned, self._manners = tables, tuned, tuned.manner.copy()
        self._chance = np.random.default_rng(seed)
        self._batch, self._focus, self._started = _BATCH_MOVES, 0, False
        draft.tally["random"] = self._chance.integers(2**63)

    def score(self, which: int, base: Score) -> Score:
        standing = self.standings[which]
        return Score(
            round(base.lateness_min + standing["lateness"] / MINUTE, 5),
            round(base.objective + standing["objective"], 5),
            round(base.waiting_min + standing["waiting"] / MINUTE, 5),
        )

    def walk(self, leg: _Leg) -> None:
        if not self._started:
            self._started = True
            self._anneal(np.array([START_OVER]))
        (first, last), seconds, done = leg.progress, leg.budget.seconds_left, 0
        while done < leg.moves and (seconds_left := leg.budget.seconds_left):
            used = done / leg.moves
            if leg.budget.iterations is None:
                used = max(used, 1 - seconds_left / seconds)
            progress, count = first + used * (last - first), min(self._batch, leg.moves - done)
            odds = self._tuned.odds_at(progress)
            self._aim(progress)
            began = time.monotonic()
            self._anneal(self._chance.choice(len(odds), count, p=odds))
            done += count
            if leg.budget.iterations is None and count == self._batch:
                quick = time.monotonic() - began < _BATCH_S
                self._batch = count * 5 // 4 + 1 if quick else max(1, count * 2 // 3)

    def _aim(self, progress: float) -> None:
        """Set the temperature and, on a long plan, move on the part of the queue to change."""
        manner, chains = self._manners[0], len(self.draft.queue)
        self._tuned.cool(self._manners, progress)
        if manner["overshoot_weight"]:
            ends = self.best_slots["end"][self._tables.orders["end_step"] - 1]
            manner["target"] = _TARGET * ends.max()
        depth = int(manner["depth"])
        if chains > 4 * depth:
            self._focus = (self._focus + depth // 2) % (chains + depth - 1)
            manner["first_rank"] = max(0, self._focus + 1 - depth)
            manner["end_rank"] = min(chains, self._focus + 1)

    def _anneal(self, changes: Numbers) -> None:
        anneal(self._tables, self.draft, self._manners, changes, self.standings, self.best_slots)


def _follow_leader(walkers: list[_Walker], base: Score) -> None:
    """A thread whose draft is behind goes on from the leader's, with its own random numbers."""
    leader = min(walkers, key=lambda walker: walker.score(CURRENT, base))
    for walker in walkers:
        if walker.score(CURRENT, base)[:2] > leader.score(CURRENT, base)[:2]:
            walker.draft = copy_of(leader.draft)._replace(tally=walker.draft.tally)
            walker.standings[CURRENT] = leader.standings[CURRENT]
