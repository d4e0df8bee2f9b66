"""The values that the solver's options may take, on the command line and in the launchpad."""

from collections.abc import Mapping
from typing import Any, get_args

from fjsp_pipeline.shop.problem import Objective
from fjsp_pipeline.shop.spans import DAY
from fjsp_pipeline.solve.options import Options, Solver

LONGEST_TIME_LIMIT = 7 * DAY
THREADS = range(1, 257)
SEEDS = range(2**32)
ITERATIONS = range(1, 10**12 + 1)


def checked_options(settings: Mapping[str, Any]) -> Options:
    """Options from a launchpad or from the factory's caller. Raises ValueError."""
    options = Options(**settings)
    allowed = {
        "time_limit": 0 < options.time_limit <= LONGEST_TIME_LIMIT,
        "solver": options.solver in get_args(Solver),
        "objective": options.objective in get_args(Objective),
        "threads": options.threads is None or _within(THREADS, options.threads),
        "seed": _within(SEEDS, options.seed),
        "iterations": options.iterations is None or _within(ITERATIONS, options.iterations),
    }
    refused = [f"{name} = {value!r}" for name, value in settings.items() if not allowed.get(name)]
    if refused:
        raise ValueError(f"Not a valid option: {', '.join(refused)}.")
    return options


def _within(allowed: range, value: object) -> bool:
    return isinstance(value, int) and value in allowed
