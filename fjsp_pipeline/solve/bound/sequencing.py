"""A stronger relaxation, which counts the setups of one department.

Each order's longest step there is its pivot. Each machine of the department runs the sequence of
pivots that gains it most, with real setups, and gets a fee for each. It may run an order again, or
one that another machine runs: the fees are the multipliers that put a price on that.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from fjsp_pipeline.solve.bound import kernels
from fjsp_pipeline.solve.bound.buckets import Buckets, Kind
from fjsp_pipeline.solve.bound.kernels import UNLIMITED, Campaign, Furnaces, Real, Whole
from fjsp_pipeline.solve.bound.relaxation import Renting
from fjsp_pipeline.solve.bound.remaining import Remainder
from fjsp_pipeline.solve.bound.triangle import shortest_setups
from fjsp_pipeline.solve.bound.workload import Pool


class Sequencing:
    """The multipliers are the rents, followed by a fee for each order."""

    def __init__(self, renting: Renting, department: Pool) -> None:
        self.renting, self.buckets, self.department = renting, renting.buckets, department
        pivots = [_pivot(self.buckets, rest, department) for rest in self.buckets.rests]
        kinds = [
            None if pivot is None else Kind.of(rest.stages[pivot])
            for rest, pivot in zip(self.buckets.rests, pivots, strict=True)
        ]
        self.kinds = pivot_kinds(self.buckets, department)
        numbers = {kind: number for number, kind in enumerate(self.kinds)}
        self._kind_of = np.array([numbers[kind] if kind else -1 for kind in kinds], np.int64)
        self._has_pivot = self._kind_of >= 0
        offsets = np.array([pivot or 0 for pivot in pivots], np.int64)
        self._orders = renting.orders._replace(pivot=renting.orders.first_stage + offsets)
        machines = sorted(department)
        self._furnaces = Furnaces(
            np.array([self._leads(name) for name in machines], np.int64),
            np.array([[self._may_start(name, kind) for kind in self.kinds] for name in machines]),
            np.array(
                [[self._ready(name, kind) for kind in self.kinds] for name in machines], np.int64
            ),
        )
        offers, paths = (len(self.kinds), self.buckets.count), (self.buckets.count, len(self.kinds))
        self._campaign = Campaign(
            np.zeros(offers),
            np.zeros(offers, np.int64),
            np.zeros(paths),
            np.zeros(paths, np.int64),
            np.zeros(paths, np.int64),
        )
        lengths = [kind.shortest // self.buckets.width for kind in self.kinds.elements()]
        self._fee_unit = float(np.sqrt(np.mean(lengths))) / 2
        """Fees move in this unit, since a fee stands for the rents of a whole step."""

    def start(self, rents: Real) -> Real:
        """Multipliers that give no less than these rents did: each fee is what the order paid."""
        renting = self.renting
        renting.price(rents, self._orders)
        paid = [renting.cost_of(pivot).min() for pivot in self._orders.pivot]
        fees = np.minimum(paid, self.buckets.beyond) * self._has_pivot
        rents = rents.reshape(renting.capacity.shape).copy()
        there = (kind for kind in self.buckets.kinds if kind.machines <= self.department)
        if all(kind in self.kinds for kind in there):
            rents[[pool <= self.department for pool in renting.pools]] = 0
        return np.concatenate([rents.ravel(), fees / self._fee_unit])

    def evaluate(self, multipliers: Real) -> tuple[float, Real]:
        renting, orders, campaign = self.renting, self._orders, self._campaign
        rents, fees = np.split(multipliers, [renting.capacity.size])
        fees = fees * self._fee_unit
        earned = renting.price(rents, orders)
        paid = renting.place(orders, np.flatnonzero(~self._has_pivot), self.buckets.beyond)
        campaign.gain.fill(0)
        tables = renting.stages, orders, renting.cells
        kernels.offer_pivots(*tables, self._kind_of, fees, campaign)
        runs = (self.buckets.beyond < fees).astype(np.float64)
        paid += kernels.run_furnaces(*tables, self._furnaces, campaign, runs, renting.starts)
        paid += float(np.minimum(fees, self.buckets.beyond)[self._has_pivot].sum())
        missing = (1 - runs) * self._has_pivot * self._fee_unit
        return renting.base_cost + paid - earned, np.concatenate([renting.excess(), missing])

    def _leads(self, machine: str) -> Whole:
        """A kind with only one order cannot follow itself."""
        durations = self.buckets.remainders.operations[machine]
        setup, index = (
            self.buckets.problem.plant.setup,
            {name: n for n, name in enumerate(durations)},
        )
        direct = np.array([[setup(machine, a, b) for b in durations] for a in durations])
        shortest = shortest_setups(direct, list(durations.values()))
        leads = np.full((len(self.kinds),) * 2, UNLIMITED)
        able = [(n, kind) for n, kind in enumerate(self.kinds) if machine in kind.machines]
        for row, before in able:
            for column, after in able:
                if before != after or self.kinds[before] > 1:
                    between = shortest[index[before.operation], index[after.operation]]
                    leads[row, column] = (
                        self._duration(machine, before) + between
                    ) // self.buckets.width
        return leads

    def _may_start(self, machine: str, kind: Kind) -> NDArray[np.bool_]:
        if machine not in kind.machines:
            return np.zeros(self.buckets.count, bool)
        return self.buckets.may_start(self.renting.barred[machine], self._duration(machine, kind))

    def _ready(self, machine: str, kind: Kind) -> int:
        able = machine in kind.machines
        return (
            self.buckets.bucket(self.buckets.remainders.ready(machine, kind.operation))
            if able
            else 0
        )

    def _duration(self, machine: str, kind: Kind) -> int:
        return self.buckets.problem.plant.modes[kind.operation][machine].duration


def pivot_kinds(buckets: Buckets, department: Pool) -> Counter[Kind]:
    """How many orders have a pivot of each kind."""
    pivots = ((rest, _pivot(buckets, rest, department)) for rest in buckets.rests)
    return Counter(Kind.of(rest.stages[pivot]) for rest, pivot in pivots if pivot is not None)


def _pivot(buckets: Buckets, rest: Remainder, department: Pool) -> int | None:
    there = [
        (stage.shortest, index)
        for index, stage in enumerate(rest.stages)
        if stage.shortest >= buckets.width and department.issuperset(stage.durations)
    ]
    return max(there)[1] if there else None
