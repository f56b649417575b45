"""Balance repair, from Python: the prices that the kernel is given, and how hard it tries."""

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.level import AREAS, Level
from districting.kernels.rng import rng_at
from districting.kernels.state import Rules
from districting.kernels.terms import CUT_SUM, FIRST, KIND, PIECES
from districting.search.operators.tight_balance.compound_moves import Prices
from districting.search.operators.tight_balance.granularity import Granularity
from districting.search.operators.tight_balance.repair_kernel import new_workspace, repair_balance
from districting.search.operators.tight_balance.subsets import MOST_SETS

# Sets listed for half of a border, for each root of a typical load over the room in a zone.
_SETS = 8


def _prices(
    level: Level, granularity: Granularity, rules: Rules, weights: Floats, column: int
) -> Prices:
    of_cuts = rules.terms[:, KIND] == CUT_SUM
    cost = (level.edge_weights[:, rules.terms[of_cuts, FIRST]] * weights[of_cuts]).sum(axis=1)
    typical = float(granularity.typical[column])
    split = float(weights[rules.terms[:, KIND] == PIECES].max(initial=0))
    return Prices(weights, cost[level.edge], not weights[~of_cuts].any(), split, column, typical)


def _ease(level: Level, rules: Rules, weights: Floats) -> Floats:
    """Load crosses freely inside an area that is split already."""
    kinds = rules.terms[(rules.terms[:, KIND] == PIECES) & (weights > 0), FIRST]
    areas = level.labels[:, AREAS + kinds]
    return 0.01 ** (areas[level.ends[:, 0]] != areas[level.ends[:, 1]]).sum(axis=1)


def repaired(
    level: Level,
    granularity: Granularity,
    plan: Ints,
    rules: Rules,
    weights: Floats,
    column: int,
    rng: np.random.Generator,
    stop: Ints,
    effort: int = 0,
) -> tuple[Ints | None, int]:
    """The plan with one load brought within its bounds, or None; and the work.

    It is then improved with about `effort` work for each zone.
    """
    plan, zones = plan.copy(), len(rules.target)
    # The sums of two lists spread over several typical loads, and some dozens should fit.
    sets = np.clip(_SETS * np.sqrt(granularity.tightness(rules, column)), 64, MOST_SETS)
    fits, work = repair_balance(
        level,
        rules,
        plan,
        _prices(level, granularity, rules, weights, column),
        _ease(level, rules, weights),
        1 << int(np.ceil(np.log2(sets))),
        min(effort * zones, 20 * len(plan) ** 2),
        new_workspace(len(plan), zones),
        rng_at(int(rng.integers(2**63))),
        stop,
    )
    return plan if fits else None, work
