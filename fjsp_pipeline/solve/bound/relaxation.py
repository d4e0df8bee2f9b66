"""A Lagrangian relaxation: machines are rented by the bucket, and each order plans alone.

Whatever the rents, what the orders pay less what the machines could earn is a lower bound.
"""

from collections import Counter
from itertools import accumulate

import numpy as np

from fjsp_pipeline.shop.spans import Span
from fjsp_pipeline.solve.bound import kernels
from fjsp_pipeline.solve.bound.buckets import Buckets
from fjsp_pipeline.solve.bound.kernels import Cells, Orders, Real, Tenancy, Whole
from fjsp_pipeline.solve.bound.workload import departments

_MOST_GROUPS = 64
_NOISE = 1e-4


class Renting:
    """The multipliers are a rent for each pool of machines and bucket."""

    def __init__(self, buckets: Buckets) -> None:
        self.buckets, self.stages = buckets, buckets.stages
        groups = [kind.machines for kind in buckets.kinds]
        common = [group for group, _ in Counter(groups).most_common(_MOST_GROUPS)]
        self.pools = list(dict.fromkeys([*common, *departments(groups)]))
        self.barred = {name: buckets.barred(name) for name in frozenset().union(*groups)}
        is_open = {name: buckets.is_open(spans) for name, spans in self.barred.items()}
        self.capacity = np.array([sum(is_open[name] * 1.0 for name in pool) for pool in self.pools])
        self.base_cost = buckets.base_cost()
        self._own_costs = buckets.own_costs(self.barred)
        tenants = [
            (number, index, kind.shortest // buckets.width)
            for kind, number in buckets.kinds.items()
            for index, pool in enumerate(self.pools)
            if kind.machines <= pool
        ]
        self._tenancy = Tenancy(*np.array(tenants, np.int64).T.copy())
        ends = np.array([0, *accumulate(len(rest.stages) for rest in buckets.rests)], np.int64)
        self.orders = Orders(ends[:-1], ends[1:] - 1, ends[1:] - 1)
        count = self.stages.cell_offset[-1] + self.stages.last_bucket[-1] + 1
        whole = (np.zeros(size, np.int64) for size in (count, count, buckets.count))
        self.cells = Cells(np.zeros(count), *whole)
        self.starts = np.zeros_like(self._own_costs)
        """How many steps of each kind start in each bucket."""

    def evaluate(self, rents: Real) -> tuple[float, Real]:
        """The bound at these rents, and its slope: the machines used beyond those there are."""
        earned = self.price(rents, self.orders)
        paid = self.place(self.orders, np.arange(len(self.orders.pivot)), self.buckets.beyond)
        return self.base_cost + paid - earned, self.excess()

    def limits(self, rents: Real, objective: float) -> list[list[Span] | None]:
        """For each order, when each step can start in a plan with at most this objective.

        Any other start would cost its order so much more that the bound passed the objective.
        None is for an order that might run after its last cell.
        """
        room = max(0, objective - self.evaluate(rents)[0]) + _NOISE
        lasts, beyond = self.orders.last_stage, self.buckets.beyond
        allowed = np.minimum([self.cost_of(stage).min() for stage in lasts], beyond) + room
        limits: list[list[Span] | None] = [[] if sure else None for sure in beyond > allowed]
        for number in range((lasts - self.orders.first_stage).max() + 1):
            pivots = self.orders.first_stage + number
            self.price(rents, self.orders._replace(pivot=np.minimum(pivots, lasts)))
            for spans, stage, last, most in zip(limits, pivots, lasts, allowed, strict=True):
                if spans is not None and stage <= last:
                    open_at = np.flatnonzero(self.cost_of(stage) <= most)
                    edges = self.buckets.edges[self.stages.first_bucket[stage] :]
                    spans.append(Span(int(edges[open_at[0]]), int(edges[open_at[-1] + 1]) - 1))
        return limits

    def cost_of(self, stage: int) -> Real:
        """The cells of one stage."""
        stages, offset = self.stages, self.stages.cell_offset[stage]
        return self.cells.cost[
            offset + stages.first_bucket[stage] : offset + stages.last_bucket[stage] + 1
        ]

    def price(self, rents: Real, orders: Orders) -> float:
        """Fill the cells and clear the starts. Returns what the machines could earn."""
        rents = rents.reshape(self.capacity.shape)
        before = np.zeros((len(rents), self.buckets.count + 1))
        np.cumsum(rents, axis=1, out=before[:, 1:])
        prices = self._own_costs.copy()
        kernels.add_rents(self._tenancy, before, prices)
        kernels.price_orders(self.stages, orders, prices, self.cells)
        self.starts.fill(0)
        return float((rents * self.capacity).sum())

    def place(self, orders: Orders, which: Whole, elsewhere: Real) -> float:
        return kernels.place_orders(self.stages, orders, self.cells, which, elsewhere, self.starts)

    def excess(self) -> Real:
        use = -self.capacity
        kernels.count_use(self._tenancy, self.starts, use)
        return use.ravel()
