"""The search's constants, one set for all territories, and the schedules drawn from them."""

from typing import NamedTuple

from districting.kernels.jit import inlined
from districting.kernels.rng import Rng, uniform

Range = tuple[float, float]


class Schedule(NamedTuple):
    """Temperatures and prices are in typical changes of the objectives, load in mean node loads."""

    sweeps: int
    first_temperature: float
    last_temperature: float
    first_price: float
    last_price: float
    # What a zone pays for being out of bounds at all, in temperatures.
    fixed_penalty: float
    # The rise of a zone's own price after a sweep that it ends out of bounds, and else its fall.
    penalty_growth: float
    penalty_decay: float
    # Nodes per zone on the coarsest level.
    nodes_per_zone: float
    # The weight of the squared excess, and the power of time that prices and their growth follow.
    quadratic_penalty: float
    delay: float
    # Where terms other than cuts lead: the multiples of the prices and of the last temperature,
    # what a cut edge costs in temperatures, and how fast a zone's temperature follows its own
    # typical change.
    discount: float
    extra_cooling: float
    smoothing: float
    adaptation: float
    # What a quota's shortfall counts for, beside as much load out of bounds.
    quota_weight: float


class Tuning(NamedTuple):
    # Territories differ in what suits them, so each refinement draws from these ranges.
    sweeps: Range = (30.0, 70.0)
    first_temperature: Range = (0.5, 1.6)
    first_price: Range = (0.05, 0.3)
    last_price: Range = (3.0, 8.0)
    penalty_growth: Range = (0.03, 0.15)
    penalty_decay: Range = (0.01, 0.05)
    nodes_per_zone: Range = (6.0, 24.0)
    quadratic_penalty: float = 8.0
    discount: float = 0.5
    extra_cooling: Range = (0.1, 0.4)
    smoothing: Range = (0.01, 0.7)
    adaptation: float = 0.01
    quota_weight: Range = (2.0, 12.0)
    # Where perimeters count, the share of refinements that contract along long borders.
    by_border: float = 0.8
    # The first multiplier of a cap, where passing it by all of its size costs about 1.
    multipliers: Range = (0.3, 100.0)
    # Without contiguity there are far more plans, and slow cooling pays.
    free_sweeps: float = 4.0
    # A strict schedule is for balance: longer, with higher prices, a hotter end and a fixed
    # penalty.
    last_temperature: Range = (0.25, 1.0)
    delay: Range = (4.0, 1.0)
    strict_sweeps: float = 2.0
    strict_first_price: float = 20.0
    strict_last_price: float = 5.0
    strict_fixed_penalty: float = 4.0
    # The share of strict schedules, where balance is easy and where it is hard.
    strict_share: Range = (0.1, 1.0)

    # Zones in a region, and the shares of regions regrown and overlaid.
    region: Range = (2.0, 7.0)
    regrown: float = 0.6
    overlaid: float = 0.2

    # The share of crossovers by overlay. The rest are new plans.
    overlay: float = 0.9
    # The share of mates that come from the archive, on the islands that take them.
    migrants: float = 0.3
    # The generations that an island may go without progress before it takes migrants.
    patience: int = 2
    # The most plans met during one local search that are offered to the archive.
    visited: int = 24


TUNING = Tuning()
# To bring a good plan within a narrower tolerance: all zones at once, so that load can cross them,
# and cool and on the finest level alone, so that their shapes survive.
TIGHTENING = Tuning(
    sweeps=(100.0, 200.0),
    first_temperature=(0.3, 0.5),
    penalty_growth=(0.1, 0.3),
    nodes_per_zone=(1e9, 1e9),
    delay=(1.0, 1.0),
    region=(1e9, 1e9),
    regrown=0.0,
    overlaid=0.0,
)


@inlined
def between(ends: Range, share: float) -> float:
    """Evenly in the logarithm."""
    return ends[0] * (ends[1] / ends[0]) ** share


@inlined
def draw_schedule(tuning: Tuning, contiguous: bool, hard: bool, rng: Rng) -> Schedule:
    strict = uniform(rng) if uniform(rng) < tuning.strict_share[int(hard)] else 0.0
    length = tuning.strict_sweeps**strict * (1.0 if contiguous else tuning.free_sweeps)
    return Schedule(
        sweeps=int(between(tuning.sweeps, uniform(rng)) * length),
        first_temperature=between(tuning.first_temperature, uniform(rng)),
        last_temperature=between(tuning.last_temperature, strict),
        first_price=between(tuning.first_price, uniform(rng)) * tuning.strict_first_price**strict,
        last_price=between(tuning.last_price, uniform(rng)) * tuning.strict_last_price**strict,
        fixed_penalty=tuning.strict_fixed_penalty * strict,
        penalty_growth=between(tuning.penalty_growth, uniform(rng)),
        penalty_decay=between(tuning.penalty_decay, uniform(rng)),
        nodes_per_zone=between(tuning.nodes_per_zone, uniform(rng)),
        quadratic_penalty=tuning.quadratic_penalty,
        delay=between(tuning.delay, strict),
        discount=tuning.discount,
        extra_cooling=between(tuning.extra_cooling, uniform(rng)),
        smoothing=between(tuning.smoothing, uniform(rng)),
        adaptation=tuning.adaptation,
        quota_weight=between(tuning.quota_weight, uniform(rng)),
    )
