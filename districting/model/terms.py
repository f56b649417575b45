"""The kinds of running total that kernels keep. A criterion states itself as one of them.

A `LocalTerm` is a cost, in which less is better; a `Count` or a `Summary` is the score itself.
A local term's `function` is plain Python that numba can compile, and is compiled only for the runs
that use it. Its rows are pointers, which can be indexed but have no length. Its value is multiplied
by `scale`, and `offset` is then added.
"""

from collections.abc import Callable
from math import ceil, floor, inf
from typing import NamedTuple

from districting.arrays import Floats, Ints


class CutSum(NamedTuple):
    """The sum of `costs` over the cut edges, or with None their number."""

    costs: Floats | None = None


class ZoneSum(NamedTuple):
    """The sum over zones of `function(sums, constants)`.

    `sums` are the zone's totals of `columns` (units × columns), and `constants` is the zone's row
    of `constants(zones)`. With `perimeter`, the zone's perimeter comes first among the sums.
    """

    columns: Floats
    function: Callable[[Floats, Floats], float]
    constants: Callable[[int], Floats] | None = None
    perimeter: bool = False
    scale: float = 1.0
    offset: float = 0.0
    # Whether it is the mean over zones.
    mean: bool = False


class UnitSum(NamedTuple):
    """The sum over units of `function(values, constants, label)`, with their zone's constants.

    Units that move together are passed as one, with their values summed. Only units of one
    label do so.
    """

    columns: Floats
    function: Callable[[Floats, Floats, int], float]
    constants: Callable[[int], Floats]
    labels: Ints | None = None
    scale: float = 1.0


class Extent(NamedTuple):
    """The sum over zones of the longer side of the box around their points."""

    points: Floats


class Pieces(NamedTuple):
    """The sum over areas of the zones that each touches, less one. `areas` count from 0."""

    areas: Ints


class Divided(NamedTuple):
    """The number of areas that lie in more than one zone."""

    areas: Ints


class Balance(NamedTuple):
    """`function(surplus, target)` of the first load: plans × zones in, a value per plan out.

    No move has a local effect on it. The search steers by tightening the bounds, and by `guide`.
    """

    function: Callable[[Floats, Floats], Floats]
    guide: ZoneSum | None = None
    # What one unit of the guide is worth, for each zone of the plan.
    guide_per_zone: float = 0.0
    # `window(zones, most, place)` gives a least and a most load for each zone, within which the
    # value is at most `most`. Both rise evenly with `place`, and every such plan lies in the window
    # of some place from 0 to 1.
    window: Callable[[int, float, float], tuple[Floats, Floats]] | None = None


class Guided(NamedTuple):
    """Only the plain score has its value. The search steers by `guide`, in about the same unit."""

    guide: UnitSum | ZoneSum | None


class Count(NamedTuple):
    """The number of zones whose share, `part` over `whole`, lies from `low` to `high`.

    A count gives annealing no slope, so the search steers it by quotas.
    """

    part: Floats
    whole: Floats
    low: float
    high: float = inf
    # What each zone counts for, if not 1.
    seats: Floats | None = None


class Quota(NamedTuple):
    """So many zones must have a share inside this band, or else outside it."""

    low: float
    high: float
    zones: int
    inside: bool = True


class Summary(NamedTuple):
    """`function(part, whole)` of all zones' sums: plans × zones in, a value per plan out.

    `steer(part, whole, least, most)` gives quotas that would take one plan's value into a range.
    """

    part: Floats
    whole: Floats
    function: Callable[[Floats, Floats], Floats]
    steer: Callable[[Floats, Floats, float, float], list[Quota]]


LocalTerm = CutSum | ZoneSum | UnitSum | Extent | Pieces | Divided
SingleTerm = LocalTerm | Balance | Guided | Count | Summary


class Several(NamedTuple):
    """The sum of terms, or their mean."""

    terms: tuple[SingleTerm, ...]
    mean: bool = False


Term = SingleTerm | Several


def count_quotas(low: float, high: float, zones: int, least: float, most: float) -> list[Quota]:
    """For a count from `least` to `most`, or the nearest whole number where none lies between."""
    least, most = max(least, 0), min(most, zones)
    fewest, greatest = ceil(min(least, zones) - 1e-9), floor(max(most, 0) + 1e-9)
    if fewest > greatest:
        fewest = greatest = min(max(round((least + most) / 2), 0), zones)
    both = (Quota(low, high, fewest), Quota(low, high, zones - greatest, inside=False))
    return [quota for quota in both if quota.zones]


def worst_share(surplus: Floats, target: Floats) -> Floats:
    """The least tolerance that each plan would meet."""
    return (abs(surplus) / (target + (target <= 0))).max(axis=1)
