"""Fills drafts with whole plans."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from fjsp_pipeline.shop.line import Order
from fjsp_pipeline.shop.plan import Step
from fjsp_pipeline.shop.problem import Problem
from fjsp_pipeline.solve.search import inserting
from fjsp_pipeline.solve.search.annealing import MANNER
from fjsp_pipeline.solve.search.drafts import copy_of, empty_draft
from fjsp_pipeline.solve.search.encoding import Encoding
from fjsp_pipeline.solve.search.plant_tables import records
from fjsp_pipeline.solve.search.tables import NONE, Draft


class Builder:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.encoding = Encoding(problem)
        self._empty = empty_draft(self.encoding)
        self._rows = {order.id: row for row, order in enumerate(self.encoding.orders)}
        self._manners = records(MANNER, [{"patience": 100_000, "setup_weight": 0.5}])
        steps, modes = self.encoding.tables.steps, self.encoding.tables.modes
        self._modes = list(map(range, steps["first_mode"].tolist(), steps["end_mode"].tolist()))
        self._lanes = modes["machine"].tolist()

    def empty(self) -> Draft:
        return copy_of(self._empty)

    def adopt(self, draft: Draft, steps: Iterable[Step], but: Collection[str] = ()) -> None:
        """Place steps exactly where they are given, as far as that is valid, `but` some orders'."""
        encoding, spots = self.encoding, []
        for step in steps:
            row, lane = encoding.rows.get(step.key), encoding.lane_of.get(step.machine)
            if row is not None and step.order_id not in but:
                start = encoding.relative(step.start)
                spots += [(row, m, start) for m in self._modes[row] if self._lanes[m] == lane]
        inserting.adopt(encoding.tables, draft, self._manners, np.array(spots, inserting.SPOT))

    def insert(self, draft: Draft, orders: Sequence[Order]) -> None:
        """Place what is left of each order, in turn, as early as it can go."""
        rows = np.array([self._rows[order.id] for order in orders], np.int64)
        inserting.insert(self.encoding.tables, draft, self._manners, rows)

    def unplaced(self, draft: Draft) -> list[Order]:
        lanes = draft.slots["lane"][self.encoding.tables.orders["end_step"] - 1]
        return [self.encoding.orders[row] for row in np.flatnonzero(lanes == NONE)]

    def complete(self, promised: Sequence[Step] = ()) -> Draft:
        """Place `promised`, then what still holds of the earlier plan, then all that is left.

        An order that gets stuck on the steps that it kept starts anew.
        """
        earlier, under_way = self.problem.earlier, self.problem.fixed.by_order
        orders = sorted(self.encoding.orders, key=lambda o: (o.id not in under_way, _urgency(o)))
        anew: set[str] = set()
        while True:
            draft = self.empty()
            self.adopt(draft, promised)
            self.adopt(draft, earlier.steps, but=anew)
            self.insert(draft, orders)
            stuck = {order.id for order in self.unplaced(draft)} & earlier.by_order.keys() - anew
            if not stuck:
                return draft
            anew |= stuck


def _urgency(order: Order) -> tuple[float, ...]:
    return order.release, order.deadline or float("inf"), -order.priority, len(order.steps)
