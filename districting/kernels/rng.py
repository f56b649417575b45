"""Random numbers from a state that each task owns, so threads cannot change a result."""

import numpy as np
from numpy.typing import NDArray

from districting.arrays import Ints
from districting.kernels.jit import inlined_kernel

Rng = NDArray[np.uint64]


def rng_at(state: int) -> Rng:
    """Padded, since threads whose states share a cache line slow each other down."""
    return np.full(32, state, dtype=np.uint64)[16:17]


def new_rng(*seeds: int) -> Rng:
    return rng_at(int(np.random.SeedSequence(seeds).generate_state(1, np.uint64)[0]))


@inlined_kernel
def _bits(rng: Rng) -> np.uint64:
    """SplitMix64."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inlined_kernel
def uniform(rng: Rng) -> float:
    """A float in [0, 1)."""
    return float(np.int64(_bits(rng) >> np.uint64(11))) * 2.0**-53


@inlined_kernel
def below(rng: Rng, limit: int) -> int:
    """An integer in [0, limit), for a limit under 2**31."""
    return (int(np.int64(_bits(rng) >> np.uint64(32))) * limit) >> 32


@inlined_kernel
def shuffle(rng: Rng, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
