"""Setups need not obey the triangle inequality: a detour by another operation may be quicker."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def shortest_setups(direct: NDArray[np.int64], durations: Sequence[int]) -> NDArray[np.int64]:
    """The least time from the end of each operation to the start of each, whatever runs between.

    `direct` has a row and a column for each operation, and may have more rows for other states.
    """
    shortest = direct
    for via, duration in enumerate(durations):
        shortest = np.minimum(shortest, shortest[:, [via]] + duration + shortest[via])
    return shortest
