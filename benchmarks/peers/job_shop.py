"""PyJobShop on a plain flexible job shop, for the least makespan."""

from itertools import pairwise

from pyjobshop import Model, SolveStatus  # type: ignore[import-untyped]

from benchmarks.peers.exchange import Answer, Task, serve
from fjsp_pipeline.shop.plan import Plan, Step
from fjsp_pipeline.shop.spans import MINUTE


def solve(task: Task) -> Answer | None:
    plant, now = task.problem.plant, task.problem.now
    model = Model()
    names = list(plant.machines)
    machines = {name: model.add_machine() for name in names}
    steps = []
    for order in task.problem.orders:
        job = model.add_job()
        chain = [model.add_task(job) for _ in order.steps]
        for number, (step, work) in enumerate(zip(order.steps, chain, strict=True), 1):
            steps.append((order.id, number, step.operation))
            for name, mode in plant.modes[step.operation].items():
                model.add_mode(work, machines[name], mode.duration // MINUTE)
        for before, after in pairwise(chain):
            model.add_end_before_start(before, after)
    result = model.solve(
        time_limit=task.seconds, display=False, num_workers=task.workers, random_seed=task.seed
    )
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return None
    plan = Plan.of(
        Step(*step, names[ran.resources[0]], now + ran.start * MINUTE, now + ran.end * MINUTE)
        for step, ran in zip(steps, result.best.tasks, strict=True)
    )
    return Answer(plan, result.lower_bound, result.runtime, [(result.runtime, result.objective)])


if __name__ == "__main__":
    serve(solve)
