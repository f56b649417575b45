"""The most clusters that a plan can have, by linear programming.

Zones that share an area are in one cluster, and a plan has at least zones - clusters splits. The
clusters are disjoint connected sets of areas that each fit a whole number of zones. Give each area
a price, and likewise what else there is only so much of. If no cluster costs less than p, there are
at most (the price of everything) / p of them. That holds for any prices, so the solver only
proposes them; the proof is the search for the cheapest cluster.

That search stops at sets of a certain size, each of which stands in for all clusters that contain
it. The size grows while the effort lasts.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, hstack

from districting.arrays import Floats
from districting.bounds.areas import AreaMap
from districting.bounds.pricing import SHARED, PricingProblem, cheapest_clusters

# Clusters that one area heads, for each round; and the share of the effort for one round.
_OFFERS, _ROUND = 4, 0.2
# What the solver costs: for a call, and for each row in each iteration.
_CALL_WORK, _ROW_WORK = 100_000, 8
# The solver's prices swing widely. Blended with proven ones, they bring better clusters sooner.
_TRUST = 0.25
_TOLERANCE = 1e-6


def _pricing_problem(area_map: AreaMap, zones: int) -> tuple[PricingProblem, Floats]:
    """Also how much there is of each area, and of what clusters share."""
    least, most, extra = area_map.sizes(zones)
    loads, graph = area_map.loads, area_map.graph
    pricing = PricingProblem(
        graph.indptr.astype(np.int64),
        graph.indices.astype(np.int64),
        loads,
        np.ascontiguousarray(extra[:, 0], dtype=np.int64),
        least,
        most,
        zones / (float(loads[:, 0].sum()) or 1.0),
    )
    return pricing, np.concatenate([np.ones(len(loads)), [zones, zones - extra[:, 0].sum(), zones]])


def most_clusters(
    area_map: AreaMap, zones: int, known: int, enough: float, effort: int
) -> tuple[int, int]:
    """A bound of `known` at most, and the work. It stops at `enough`, which some plan has."""
    pricing, supply = _pricing_problem(area_map, zones)
    areas, work, depth, packed = len(area_map.loads), 0, 2, 0.0
    # Prices at which no cluster costs less than 1. To begin with: each takes a zone.
    proven, proposed = np.eye(1, len(supply), areas + 1)[0], np.zeros(len(supply))
    columns, partial = csc_array((len(supply), 0)), np.empty(0, dtype=bool)
    while known > max(enough, 1) and work < effort:
        prices = _TRUST * proposed + (1 - _TRUST) * proven
        members = np.full((areas * _OFFERS, depth), -1, dtype=np.int64)
        uses, stands_in = np.zeros((len(members), SHARED)), np.zeros(len(members), dtype=bool)
        cheapest, spent = cheapest_clusters(
            pricing, prices, int(_ROUND * effort), members, uses, stands_in
        )
        work += spent + _CALL_WORK
        if cheapest > 0 and supply @ prices / cheapest < supply @ proven:
            proven = prices / cheapest
            known = min(known, int(supply @ proven + _TOLERANCE))
        found = members[:, 0] >= 0
        offered = np.zeros((int(found.sum()), len(supply) + 1))
        np.put_along_axis(offered, members[found], 1.0, axis=1)
        offered[:, areas:-1] = uses[found]
        columns = hstack([columns, csc_array(offered[:, :-1].T)], format="csc")
        partial = np.append(partial, stands_in[found])
        if not len(partial):
            proposed = prices / 2
            continue

        options = {"presolve": False, "maxiter": max(effort // 2 // (_ROW_WORK * len(supply)), 1)}
        solved = linprog(
            -np.ones(len(partial)), columns, supply, method="highs-ds", options=options
        )
        work += _ROW_WORK * len(supply) * solved.nit + 10 * columns.nnz
        if solved.status != 0:
            break
        proposed = (-solved.ineqlin.marginals).clip(min=0)
        # Costly clusters are dropped only after progress, or they could come and go for ever.
        kept = (proposed @ columns < 1.5) | (-solved.fun < packed + 0.01)
        packed = -solved.fun
        if packed > known - 10 * _TOLERANCE:
            if not (solved.x[partial] > _TOLERANCE).any():
                break
            depth, kept = min(depth + 1 + depth // 4, areas + 1), ~partial
        columns, partial = columns[:, kept], partial[kept]
    return known, work
