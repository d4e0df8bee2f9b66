"""One thread of the search."""

import math
import time
from typing import NamedTuple

import numpy as np

from fjsp_pipeline.shop.score import Score
from fjsp_pipeline.shop.spans import MINUTE
from fjsp_pipeline.solve.budget import Budget
from fjsp_pipeline.solve.search.annealing import STANDING, START_OVER, anneal
from fjsp_pipeline.solve.search.openings import Opening
from fjsp_pipeline.solve.search.tables import Draft, Numbers, Tables
from fjsp_pipeline.solve.search.tuning import Tuning

BATCH_MOVES = 200
_BATCH_S = 0.01
_TARGET = 0.98
"""The share of the best makespan beyond which orders overshoot."""
_WARMING_UNTIL = 0.1
_LIVELY = 0.015
"""The least share of changes that a hot search should keep although they cost something."""
_MOST_BOOST = 50.0


class Leg(NamedTuple):
    """A stretch of a round's cooling. It ends with its moves or its time, whichever is first."""

    progress: tuple[float, float]
    moves: int
    budget: Budget


class Walker:
    """One thread's draft, and the best that it has seen."""

    def __init__(
        self,
        tables: Tables,
        tuned: Tuning,
        draft: Draft,
        seed: np.random.SeedSequence,
        opening: Opening,
    ) -> None:
        self.draft = draft
        self.standings = np.zeros(2, STANDING)
        self.best_slots = draft.slots.copy()
        self._tables, self._tuned, self._manners = tables, tuned, tuned.manner.copy()
        self._chance = np.random.default_rng(seed)
        self._batch, self._focus, self._boost = BATCH_MOVES, 0, 1.0
        self._opening: Opening | None = opening
        draft.tally["random"] = self._chance.integers(2**63)

    def score(self, which: int, base: Score) -> Score:
        standing = self.standings[which]
        return Score(
            round(base.lateness_min + standing["lateness"] / MINUTE, 5),
            round(base.objective + standing["objective"], 5),
            round(base.waiting_min + standing["waiting"] / MINUTE, 5),
        )

    def walk(self, leg: Leg) -> None:
        if self._opening and self._opening(self._tables, self.draft):
            self._anneal(np.array([START_OVER]))
        self._opening = None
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
            self._warm(progress, count)
            if leg.budget.iterations is None and count == self._batch:
                quick = time.monotonic() - began < _BATCH_S
                self._batch = count * 5 // 4 + 1 if quick else max(1, count * 2 // 3)

    def _aim(self, progress: float) -> None:
        """Set the temperature and, on a long plan, move on the part of the queue to change."""
        manner, chains = self._manners[0], len(self.draft.queue)
        self._tuned.cool(self._manners, progress, self._boost)
        if manner["overshoot_weight"]:
            ends = self.best_slots["end"][self._tables.orders["end_step"] - 1]
            manner["target"] = _TARGET * ends.max()
        depth = int(manner["depth"])
        if chains > 4 * depth:
            self._focus = (self._focus + depth // 2) % (chains + depth - 1)
            manner["first_rank"] = max(0, self._focus + 1 - depth)
            manner["end_rank"] = min(chains, self._focus + 1)

    def _warm(self, progress: float, moves: int) -> None:
        """Where every change costs far more than a typical step, the search needs more heat."""
        tally = self.draft.tally[0]
        if progress < _WARMING_UNTIL and not self._manners[0]["upheaval_price"]:
            lacking = (_LIVELY * moves - tally["worsened"]) / max(25, _LIVELY * moves * 4)
            self._boost = min(max(self._boost * math.exp(lacking), 1.0), _MOST_BOOST)
        tally["worsened"] = 0

    def _anneal(self, changes: Numbers) -> None:
        anneal(self._tables, self.draft, self._manners, changes, self.standings, self.best_slots)
