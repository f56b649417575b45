"""The candidate sites in arrays.npz. Of a large table of costs it has only the rows in use."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from districting.model.scorer import ScoredPlan
from districting.model.sites import Candidates

_ARRAYS = ("xy", "units", "capacity", "cost", "must_stay", "tied", "bounds", "start")
_MOST_COSTS = 4_000_000


def pack(candidates: Candidates | None, plans: Iterable[ScoredPlan]) -> dict[str, np.ndarray]:
    if candidates is None:
        return {}
    texts = {
        name: getattr(candidates, name)
        for name in ("names", "unit", "anywhere", "for_rows", "start_names")
    }
    arrays = {f"candidates_{name}": getattr(candidates, name) for name in _ARRAYS}
    arrays = {name: own for name, own in arrays.items() if own is not None}
    arrays["candidates"] = np.frombuffer(json.dumps(texts).encode(), dtype=np.uint8)
    if (costs := candidates.costs) is not None:
        rows = np.flatnonzero(~np.isnan(costs[:, 0]))
        if len(rows) * costs.shape[1] > _MOST_COSTS:
            rows = np.unique(
                np.concatenate([p.facts.site for p in plans if p.facts.site is not None])
            )
        arrays |= {"candidates_rows": rows, "candidates_costs": costs[rows]}
    return arrays


def unpack(arrays: Mapping[str, np.ndarray]) -> Candidates | None:
    if "candidates" not in arrays:
        return None
    texts = json.loads(arrays["candidates"].tobytes())
    costs = arrays.get("candidates_costs")
    if costs is not None and len(costs) < len(texts["names"]):
        costs = np.full((len(texts["names"]), costs.shape[1]), np.nan)
        costs[arrays["candidates_rows"]] = arrays["candidates_costs"]
    own: dict[str, Any] = {name: arrays.get(f"candidates_{name}") for name in _ARRAYS}
    own |= {name: tuple(texts[name]) for name in ("names", "start_names")}
    return Candidates(**texts | own, costs=costs)
