"""Scores that no valid plan can beat."""

from collections.abc import Mapping

import numpy as np

from districting.arrays import Ints
from districting.bounds.areas import AreaMap
from districting.model.problem import Problem
from districting.model.terms import Divided, Pieces, Several

# In sets of areas looked at, of which a core manages some 30 million a second.
_EFFORT = 50_000_000
_MOST_AREAS = 1500


def proven_bounds(problem: Problem, best: Mapping[str, float]) -> dict[str, float]:
    """A lower bound for each objective that has one. `best` holds the best scores found."""
    bounds, terms = {}, {goal.name: goal.term(problem) for goal in problem.objectives if goal.term}
    for name, term in terms.items():
        parts = term.terms if isinstance(term, Several) and not term.mean else (term,)
        total, effort = 0, _EFFORT // len(parts)
        for part in parts:
            if isinstance(part, Pieces):
                total += _splits(problem, part.areas, best.get(name, np.inf) - total, effort)
            elif isinstance(part, Divided):
                total += _split_areas(problem, part.areas)
            else:
                break
        else:
            bounds[name] = float(total)
    return bounds


def _split_areas(problem: Problem, areas: Ints) -> int:
    """Those that no zone can hold."""
    extras = (sizes.extra for sizes in map(AreaMap(problem, areas).sizes, problem.zone_counts))
    return min(int(extra.any(axis=1).sum()) for extra in extras)


def _splits(problem: Problem, areas: Ints, found: float, effort: int) -> int:
    """The least over the numbers of zones. Only those that could be the least get any effort."""
    area_map, least = AreaMap(problem, areas), found
    counted = sorted((area_map.sizes(zones).counted_splits, zones) for zones in problem.zone_counts)
    for splits, zones in counted:
        if splits < least and effort > 0 and len(area_map.loads) <= _MOST_AREAS:
            # It takes a solver and a compiler, which most runs never need.
            from districting.bounds.packing import most_clusters

            clusters, work = most_clusters(area_map, zones, zones - splits, zones - least, effort)
            splits, effort = zones - clusters, effort - work
        least = min(least, splits)
    return int(least)
