"""Draw a region's zones anew: group its areas into clusters, then divide each of those."""

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.kernels.rng import rng_at
from districting.search.operators.areas.area_graph import sums_by
from districting.search.operators.areas.clusters import ClusterSchedule, regroup
from districting.search.operators.areas.region import Region
from districting.search.operators.areas.sizes import ANCHORS, HASH, NODES, Pool, share_out
from districting.search.operators.areas.trees import divide

# How often clusters are formed again after some could not be divided.
_ROUNDS = 8
# The effort to divide a cluster: for each node, and at least.
_DIVIDING, _LEAST_DIVIDING = 300, 30_000
# What Python spends on a region and on a cluster, beside a little for each node.
REGION_WORK, _CLUSTER_WORK = 25_000, 3_000
_BARRED = 4096


def _draw_schedule(effort: int, rng: np.random.Generator) -> ClusterSchedule:
    """Tight bounds want a higher temperature than loose ones, so each search draws its own."""
    return ClusterSchedule(
        temperature=rng.uniform(0.14, 0.2),
        fixed_penalty=0.5,
        border=0.005 * 6 ** rng.random(),
        parting=0.5,
        miscount=0.1,
        focus=0.8,
        chains=0.3,
        patience=int(effort / 4 / 10 ** rng.random()) + 100,
    )


class RegionSolver:
    """Counts its work, and remembers the clusters that it could not divide."""

    def __init__(self, rng: np.random.Generator, stop: Ints) -> None:
        self.work = 0
        self._rng, self._stream, self._stop = rng, rng_at(int(rng.integers(2**63))), stop
        self._barred = np.zeros(_BARRED, dtype=np.int64)
        self._persistence = 8 ** rng.random() ** 2

    def redrawn(
        self, region: Region, effort: int, keepable: Bools, repairing: bool, insist: bool
    ) -> Ints | None:
        """A zone for each of the region's nodes, or None if no clusters would do.

        A cluster that comes out as it was keeps its zones if they are all `keepable`. With
        `repairing` there may be more splits than before, and with `insist` zones out of bounds.
        """
        graph, cluster_of = region.piece_graph(), region.present_clusters()
        self.work += REGION_WORK + 8 * len(region.plan)
        parts, fewest = self._present_parts(region, cluster_of[region.piece], keepable)
        ceiling = region.most_clusters(graph)
        for left in reversed(range(_ROUNDS)):
            schedule = _draw_schedule(effort, self._rng)
            fits, work = regroup(
                graph,
                region.pool,
                self._barred,
                cluster_of,
                ceiling,
                effort,
                schedule,
                self._stream,
            )
            self.work += work
            count = int(cluster_of.max()) + 1
            if self._stop[0] or not (insist or (fits and (repairing or count >= fewest))):
                return None
            sums = sums_by(cluster_of, graph.amounts[:-1])
            shares = np.empty(count, dtype=np.int64)
            if not share_out(sums, region.pool, shares):
                return None
            part = self._divided(
                region, cluster_of[region.piece], sums, shares, parts, insist, insist and not left
            )
            if part is not None:
                return named(region, part)
            effort = effort * 2 // 3
        return None

    def _present_parts(
        self, region: Region, cluster: Ints, keepable: Bools
    ) -> tuple[dict[tuple[int, int], Ints], int]:
        """The parts of each keepable cluster by its hash and zones, and the fewest worth having."""
        parts: dict[tuple[int, int], Ints] = {}
        for number, set_hash in enumerate(np.bincount(cluster, region.amounts[:, HASH])):
            zones, part = np.unique(region.plan[cluster == number], return_inverse=True)
            if keepable[zones].all():
                parts[int(set_hash), len(zones)] = part
        meetings = len(np.unique(region.piece.astype(np.int64) * len(keepable) + region.plan))
        return parts, int(region.piece.max()) + 1 + len(region.zones) - meetings

    def _divided(
        self,
        region: Region,
        cluster: Ints,
        sums: Floats,
        shares: Ints,
        parts: dict[tuple[int, int], Ints],
        thorough: bool,
        insist: bool,
    ) -> Ints | None:
        """Each node's part, if every cluster can be divided. Adds to `parts` those that can."""
        part, first, complete = np.empty(len(cluster), dtype=np.intp), 0, True
        # Small clusters fail most often, and soonest.
        for number in np.argsort(sums[:, NODES], kind="stable"):
            nodes, set_hash = np.flatnonzero(cluster == number), int(sums[number, HASH])
            zones = int(shares[number] + sums[number, ANCHORS])
            if zones > 1 and (set_hash, zones) not in parts:
                of, pool = np.empty(len(nodes), np.int32), Pool(int(shares[number]), region.pool[1])
                effort = int(self._persistence * (_DIVIDING * len(nodes) + _LEAST_DIVIDING))
                fits, work = divide(
                    region.cluster(nodes), pool, of, effort, insist, self._stream, self._stop
                )
                self.work += work + _CLUSTER_WORK + len(cluster) // 2
                if not (fits or (insist and len(np.unique(of)) == zones)):
                    self._barred[set_hash % _BARRED], complete = set_hash, False
                    if not thorough or self._stop[0]:
                        break
                    continue
                parts[set_hash, zones] = of
            part[nodes] = first + (parts[set_hash, zones] if zones > 1 else 0)
            first += zones
        return part if complete else None


def named(region: Region, part: Ints) -> Ints:
    """Parts take the zones anchored in them, and else those that they overlap most."""
    zone_of = np.full(len(region.zones), -1)
    anchors = np.flatnonzero(region.anchor >= 0)
    zone_of[part[anchors]] = region.anchor[anchors]
    base, unused = int(region.zones.max()) + 1, set(region.pooled.tolist())
    pairs, overlap = np.unique(part * base + region.plan, return_counts=True)
    for pair in pairs[np.argsort(-overlap, kind="stable")].tolist():
        number, zone = divmod(pair, base)
        if zone_of[number] < 0 and zone in unused:
            zone_of[number] = zone
            unused.remove(zone)
    zone_of[zone_of < 0] = sorted(unused)
    return zone_of[part]
