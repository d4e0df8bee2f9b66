"""What the search tries, how often and how hot, worked out from the shape of the problem.

Temperatures and delays are multiples of a typical step, so that no unit of time or money matters.
"""

from typing import NamedTuple

import numpy as np

from fjsp_pipeline.shop.spans import DAY
from fjsp_pipeline.solve.search import annealing
from fjsp_pipeline.solve.search.plant_tables import records
from fjsp_pipeline.solve.search.tables import LINKED, MANNER, NEVER, Numbers, Records, Tables

_DEPTH = 240
_ROUND_MOVES_FOR_A_PAIR = 150
_LEAST_VALUE = 1e-4
"""Of time against energy, where time is worth nothing: just enough to rank equal costs."""


class Tuning(NamedTuple):
    manner: Records
    odds: Numbers
    """Of each kind of change, at the start and at the end of a round."""
    hot: float
    cold: float
    round_moves: int
    """Beyond this many moves, cooling again is worth more than cooling more slowly."""

    def odds_at(self, progress: float) -> Numbers:
        odds = (1 - progress) * self.odds[0] + progress * self.odds[1]
        return odds / odds.sum()

    def cool(self, manner: Records, progress: float) -> None:
        """Lateness starts as a cost that the search can cross, and ends by outranking the rest."""
        manner["temperature"] = self.hot * (self.cold / self.hot) ** progress
        manner["lateness_weight"] = self.manner["lateness_weight"] * 300 ** (progress**2)


def tuning(tables: Tables, chains: int) -> Tuning:
    line, steps = tables.line[0], tables.steps[tables.steps["end_mode"] > 0]
    modes = tables.modes[: steps["end_mode"][-1]]
    durations = np.minimum.reduceat(modes["duration"], steps["first_mode"])
    typical = max(1.0, float(durations.mean()))
    priorities = tables.orders["priority"][tables.orders["priority"] > 0]
    priority = float(priorities.mean()) if len(priorities) else 1.0
    energy = _typical_saving(tables, modes) if line["prices_count"] else 0.0
    value = max(float(line["second_value"]), _LEAST_VALUE * energy / typical) or 1.0
    weight = 1.0 if line["makespan"] else priority
    scale = typical * weight + energy / value

    manner = {
        "lateness_weight": 5 * scale / typical / priority,
        "wait_weight": 1e-4 * weight,
        "energy_weight": 1 / value,
        "target": NEVER,
        "setup_dislike": 0.5,
        "patience": 100,
        "reach": 40,
        "end_rank": chains,
    }
    if line["makespan"]:
        manner |= _for_makespan(typical, chains)
        hot, cold, odds = 0.15, 0.03, _makespan_odds(_share_of_tied_links(tables, steps))
    else:
        manner |= _for_last_starts(typical, priority)
        hot, cold, odds = 0.3, 0.03, _last_start_odds()
    if energy:
        manner |= {"hope": np.inf, "by_time": False, "critical_share": 0.0}
        hot, cold = 1.0, 0.03
        odds[:, annealing.DELAY], odds[:, annealing.HURRY] = 1.2 * odds.sum(axis=1), 2.0
        odds[:, annealing.REINSERT] = 0.0
    round_moves = _ROUND_MOVES_FOR_A_PAIR * chains**2 * (4 if energy else 1)
    return Tuning(records(MANNER, [manner]), odds, hot * scale, cold * scale, round_moves)


def _for_last_starts(typical: float, priority: float) -> dict[str, float]:
    return {
        "start_weight": 1.0,
        "duration_dislike": 1.0,
        "loyal_share": 0.7,
        "depth": _DEPTH,
        "hope": 0.05 * typical * priority,
    }


def _for_makespan(typical: float, chains: int) -> dict[str, float]:
    """Any change may decide the latest end, so all that follows it is placed again."""
    return {
        "makespan_weight": 1.0,
        "overshoot_weight": 0.02,
        "work_weight": 0.06,
        "duration_dislike": 2.0,
        "loyal_share": 1.0,
        "tolerance": NEVER,
        "depth": chains,
        "hope": typical,
        "critical_share": 0.9,
        "by_time": True,
        "noise": 4.0,
    }


def _last_start_odds() -> Numbers:
    """Whole orders throughout, and single steps more and more as the plan takes shape."""
    odds = np.zeros((2, annealing.START_OVER))
    odds[:, [annealing.SHIFT, annealing.SWAP, annealing.TRADE]] = 3, 3, 5
    steps = [annealing.OVERTAKE, annealing.REASSIGN, annealing.EXCHANGE, annealing.HURRY]
    odds[:, [*steps, annealing.DELAY]] = np.outer([0.3, 2], [0.5, 1, 0.3, 0.3, 0.1])
    return odds


def _makespan_odds(tied: float) -> Numbers:
    """Estimates of a single step's move are the less use, the more it drags others along."""
    odds = _last_start_odds() * (0.001 + 0.3 * tied)
    odds[:, annealing.REINSERT] = 1.0
    odds[:, annealing.EXCHANGE] += 0.05
    return odds


def _share_of_tied_links(tables: Tables, steps: Records) -> float:
    line, links = tables.line[0], steps[steps["link"] == LINKED]
    if not len(links):
        return 0.0
    crowded = line["shelves_limited"] or line["has_manipulator"]
    return max(0.3 * float(crowded), float((links["max_wait"] < NEVER).mean()))


def _typical_saving(tables: Tables, modes: Records) -> float:
    """What a typical step saves by running at a price that is one standard deviation lower."""
    first_week = tables.prices["start"] <= tables.orders["ready"].min() + 7 * DAY
    spread = float(tables.prices["per_kw_second"][first_week].std())
    heating = float(tables.heatings.mean() * tables.machines["heat_power_kw"].mean())
    return spread * (float((modes["power_kw"] * modes["duration"]).mean()) + heating)
