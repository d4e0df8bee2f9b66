"""What passes between the benchmark and a peer's process."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from fjsp_pipeline.shop.plan import Plan
from fjsp_pipeline.shop.problem import Problem


class Task(NamedTuple):
    problem: Problem
    seconds: float
    """For solving alone: unlike the product, a peer builds its model off the clock."""
    workers: int
    seed: int = 0
    start: Plan | None = None
    on_time: bool = True
    """Every deadline can be kept. Otherwise lateness is minimised first, which is harder."""


class Answer(NamedTuple):
    plan: Plan
    bound: float | None
    seconds: float
    curve: list[tuple[float, float]]


def serve(solve: Callable[[Task], Answer | None]) -> None:
    """Replace the task, in the file that the command line names, with its answer."""
    letter = Path(sys.argv[1])
    letter.write_bytes(pickle.dumps(solve(pickle.loads(letter.read_bytes()))))
