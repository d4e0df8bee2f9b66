"""Builds the model, starts it cold or warm, and notes each better plan as it comes."""

import math

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpSolver, LinearExpr

from benchmarks.peers.cpsat import rules
from benchmarks.peers.cpsat.setups import Setups
from benchmarks.peers.cpsat.variables import Variables
from benchmarks.peers.exchange import Answer, Task, serve
from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.spans import MINUTE

_FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)
_PRIORITY_SCALE = 1000
_LATENESS_WEIGHT = 10_000


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self, objective: LinearExpr, minutes_a_unit: float) -> None:
        super().__init__()
        self._objective, self._minutes_a_unit = objective, minutes_a_unit
        self.curve: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.curve.append((self.wall_time, self.value(self._objective) * self._minutes_a_unit))


def solve(task: Task) -> Answer | None:
    shop = Variables(task.problem, task.start)
    rules.waits_on_shelves(shop)
    rules.allowed_moves(shop)
    rules.unhindered_moves(shop)
    rules.one_step_at_a_time(shop)
    for machine in shop.of_machine:
        Setups(shop, machine, task.start).add()
    last_starts, minutes_a_unit = _minimise(shop, task.on_time)
    if task.start:
        _hint(shop, task.start)
    solver = CpSolver()
    solver.parameters.max_time_in_seconds = task.seconds
    solver.parameters.num_workers = task.workers
    solver.parameters.random_seed = task.seed
    recorder = _Recorder(last_starts, minutes_a_unit)
    if solver.solve(shop.model, recorder) not in _FOUND:
        return None
    curve = [*recorder.curve, (solver.wall_time, recorder.curve[-1][1])]
    return Answer(shop.plan(solver), None, solver.wall_time, curve)


def _minimise(shop: Variables, on_time: bool) -> tuple[LinearExpr, float]:
    """Set the objective. Return its part that is not lateness, and the minutes in a unit of it."""
    weights = {order.id: round(order.priority * _PRIORITY_SCALE) for order in shop.problem.orders}
    common = math.gcd(*weights.values())
    last_starts = lateness = LinearExpr.constant(0)
    for order in shop.problem.orders:
        last, weight = shop.of_order[order.id][-1], weights[order.id] // common
        last_starts = last_starts + weight * (last.start - shop.at(order.release))
        if order.deadline is not None:
            late = 0 if on_time else shop.model.new_int_var(0, shop.horizon, "")
            shop.model.add(last.end - late <= shop.at(order.deadline))
            lateness = lateness + weight * late
    shop.model.minimize(last_starts + _LATENESS_WEIGHT * lateness)
    return last_starts, shop.tick / MINUTE * common / _PRIORITY_SCALE


def _hint(shop: Variables, start: Plan) -> None:
    """CP-SAT is sure to take up only a hint for every variable, so have it fill in the others."""
    model = shop.model
    for step in start.steps:
        work = shop.works[step.key]
        model.add_hint(work.start, shop.at(step.start))
        model.add_hint(work.on[step.machine], 1)
    filler = CpSolver()
    filler.parameters.fix_variables_to_their_hinted_value = True
    if filler.solve(model) not in _FOUND:
        raise RuntimeError("The CP-SAT model refuses the plan that it is to start from.")
    model.clear_hints()  # type: ignore[no-untyped-call]
    for index, value in enumerate(filler.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)


if __name__ == "__main__":
    serve(solve)
