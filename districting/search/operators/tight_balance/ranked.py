"""The cheapest few of many things, in order."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import inlined


class Ranked(NamedTuple):
    """Ascending costs. Each has a row of `rows`, which stays put, and `order` says which."""

    costs: Floats
    order: Ints
    rows: Ints


def ranked(room: int, columns: int, dtype: type = np.int64) -> Ranked:
    return Ranked(np.empty(room), np.empty(room, np.int32), np.empty((room, columns), dtype))


@inlined
def ceiling(best: Ranked, held: int) -> float:
    """What a newcomer must cost less than."""
    return best.costs[held - 1] if held == len(best.costs) else np.inf


@inlined
def admit(best: Ranked, held: int, cost: float) -> tuple[int, int]:
    """Rank a cost that is under the ceiling. Returns its row to fill, and how many are held."""
    place = min(held, len(best.costs) - 1)
    row = best.order[place] if place < held else held
    held = place + 1
    while place and best.costs[place - 1] > cost:
        best.costs[place], best.order[place] = best.costs[place - 1], best.order[place - 1]
        place -= 1
    best.costs[place], best.order[place] = cost, row
    return row, held
