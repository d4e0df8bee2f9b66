"""Random numbers from a draft's own state, so that a seed fixes the plan on any thread."""

import numpy as np

from fjsp_pipeline.solve.search.jit import inlined
from fjsp_pipeline.solve.search.tables import Draft


@inlined
def uniform(draft: Draft) -> float:
    """In [0, 1), from the high bits of a 64-bit linear congruential generator."""
    tally = draft.tally[0]
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(tally.random >> np.uint64(24))) / 2.0**40


@inlined
def between(draft: Draft, first: int, end: int) -> int:
    return first + int(uniform(draft) * (end - first))
