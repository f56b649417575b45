"""The cheapest divisions of an embedded region into two sides, each of one part or two."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.jit import kernel
from districting.search.operators.tight_balance.cuts import Cuts, PathBuffers, find_cuts
from districting.search.operators.tight_balance.embedding import Embedding
from districting.search.operators.tight_balance.ranked import Ranked, admit, ceiling

# Side s has the parts 2s and 2s + 1. Until it is cut, a side of two parts is labelled SIDES + s.
SIDES, WHOLE = 4, 6


@kernel
def find_multipart_cuts(
    embedding: Embedding,
    cost: Floats,
    bounds: Floats,
    wished: Ints,
    parts: Ints,
    sides: Ints,
    max_cost: float,
    effort: int,
    least_paths: int,
    all_buffers: tuple[PathBuffers, PathBuffers],
    cuts: tuple[Cuts, Cuts, Cuts],
    best: Ranked,
    stop: Ints,
) -> int:
    """Divide the nodes labelled `WHOLE` between the two labels in `sides`, and those further.

    The first of `all_buffers` and the last of `cuts` are for the cut between the sides. Each
    further cut may list `least_paths`, or more if `effort` allows. Returns how many `best` holds.
    """
    middles, buffers, held = cuts[2], all_buffers[1], 0
    most = len(all_buffers[0].paths)
    count = find_cuts(
        embedding,
        cost,
        bounds,
        wished,
        parts,
        WHOLE,
        sides[0],
        sides[1],
        max_cost,
        most,
        all_buffers[0],
        middles,
    )
    most = min(max(least_paths, effort // (2 * count + 1)), len(buffers.paths))
    found = np.zeros(2, np.int64)
    for middle in range(count):
        spent, halved = middles.best.costs[middle], middles.parts[middle]
        left = min(max_cost, ceiling(best, held)) - spent
        if left <= 0 or buffers.work[0] > effort or stop[0]:
            break
        for side in range(2):
            found[side] = sides[side] < SIDES
            cuts[side].best.costs[0] = 0.0
        # The cheaper of two cuts costs at most half of what is left, and is far sooner found.
        for turn in range(3):
            side = turn % 2
            if found[side] or (turn == 2 and not found[1]):
                continue
            limit = left - cuts[1 - side].best.costs[0] if found[1 - side] else left / 2
            near, own = 2 * side, cuts[side]
            found[side] = find_cuts(
                embedding,
                cost,
                bounds,
                wished,
                halved,
                sides[side],
                near,
                near + 1,
                limit,
                most,
                buffers,
                own,
            )
            if turn and not found[side]:
                break
        for first in range(found[0]):
            for second in range(found[1]):
                total = spent + cuts[0].best.costs[first] + cuts[1].best.costs[second]
                if total >= min(max_cost, ceiling(best, held)):
                    break
                row, held = admit(best, held, total)
                buffers.work[0] += len(parts) // 8 + held // 64
                for node in range(len(parts)):
                    part = halved[node]
                    if part >= SIDES:
                        part = cuts[part - SIDES].parts[first if part == SIDES else second, node]
                    best.rows[row, node] = part
    return held
