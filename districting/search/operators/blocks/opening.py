"""Balance a plan of whole cells by splitting as few of them as will do.

Zones are linked until each group of linked zones holds a load that it can share out. Each link is
one cell, if possible in a county that its two zones share already. Zones then trade through their
links, from the leaves of each group inward.
"""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels.instance import CUT_EDGES, Instance
from districting.kernels.level import AREAS, LOAD, RULE, contract
from districting.kernels.state import Rules
from districting.kernels.terms import KIND, PIECES, measure_one
from districting.model.problem import ROUNDING_SLACK
from districting.model.scorer import components
from districting.search.operators.areas.polish import Locked, polish, rules_among
from districting.search.operators.blocks.cells import Cells
from districting.search.operators.tight_balance.granularity import Granularity, loosened
from districting.search.operators.tight_balance.repair import repaired

# For each link: the cells to compare, and the most to try.
_COMPARED, _TRIES = 3, 8
# Annealing's room before an exact repair, in typical units, and the repair's effort.
_ROOM, _EFFORT = 0.6, 5_000


class Links(NamedTuple):
    # Rows of two zones.
    pairs: Ints
    # The splits that they add to each kind of area.
    splits: Floats
    column: int


def _borders(cells: Cells, rules: Rules, plan: Ints) -> tuple[Ints, Ints, Ints]:
    """Each cell beside another zone that may have it: that zone, and by kind the splits added."""
    level, zones = cells.whole.level, len(rules.target)
    ends = level.ends[plan[level.ends[:, 0]] != plan[level.ends[:, 1]]]
    cell, across = ends.ravel(), plan[ends[:, ::-1].ravel()]
    allowed = ~rules.banned[level.labels[cell, RULE], across]
    areas = level.labels[:, AREAS : AREAS + rules.area_kinds].astype(np.int64) * zones
    added = ~np.isin(areas[cell] + across[:, None], areas + plan[:, None])
    if rules.never_split:
        allowed &= ~added[:, 0] | (np.bincount(cells.whole.atom)[cells.whole.atom[cell]] == 1)
    return cell[allowed], across[allowed], added[allowed].astype(np.intp)


def links(cells: Cells, rules: Rules, plan: Ints) -> Links:
    """For a plan of cells, and the load that is furthest out of bounds."""
    zones, weights = len(rules.target), cells.whole.level.node_weights
    loads = np.column_stack(
        [np.bincount(plan, weights[:, LOAD + n], zones) for n in range(len(cells.typical))]
    )
    slack = ROUNDING_SLACK * rules.target
    over, under = loads - rules.upper - slack, rules.lower - loads - slack
    excess = np.fmax(over, under).clip(min=0).sum(axis=0) / cells.typical.clip(min=1e-300)
    column, chosen = int(excess.argmax()), []
    if not excess.any():
        return Links(np.empty((0, 2), dtype=np.intp), np.zeros(rules.area_kinds), column)
    cell, across, added = _borders(cells, rules, plan)
    pairs, price = np.sort(np.column_stack([plan[cell], across]), axis=1), added.sum(axis=1)
    order = np.argsort(price, kind="stable")
    rows = order[np.unique(pairs[order] @ [zones, 1], return_index=True)[1]]
    group, sides = np.arange(zones), np.column_stack([over[:, column], under[:, column]])
    for _ in range(zones - 1):
        one, other = group[pairs[rows]].T
        out = sides.max(axis=1).clip(min=0)
        gain = out[one] + out[other] - (sides[one] + sides[other]).max(axis=1).clip(min=0)
        useful = (one != other) & (out[one] + out[other] > 0)
        if not useful.any():
            break
        best = np.lexsort((-gain, price[rows], ~useful))[0]
        sides[one[best]] += sides[other[best]]
        group[group == other[best]] = one[best]
        chosen.append(rows[best])
    return Links(pairs[chosen], added[chosen].sum(axis=0).astype(np.float64), column)


class Opening:
    """`plan` is by node, and is balanced in place."""

    def __init__(
        self,
        instance: Instance,
        cells: Cells,
        granularity: Granularity,
        rules: Rules,
        weights: Floats,
        by_cell: Ints,
        rng: np.random.Generator,
        stop: Ints,
    ) -> None:
        self._instance, self._cells, self._granularity = instance, cells, granularity
        self._rules, self._rng, self._stop = granularity.rounded(rules), rng, stop
        self._weights, self._others = weights, weights * (rules.terms[:, KIND] < PIECES)
        self._others[CUT_EDGES] += not self._others.any()
        self._links = links(cells, self._rules, by_cell)
        self._by_cell, self._split = by_cell.copy(), np.zeros(len(cells), dtype=bool)
        self.plan, self.work = by_cell[cells.of_node], 0

    def balance(self) -> None:
        pairs, column = self._links.pairs, self._links.column
        load, rules = self._instance.level.node_weights[:, LOAD + column], self._rules
        loads = np.bincount(self.plan, load, len(rules.target))
        lower, upper = rules.lower[:, column], rules.upper[:, column]
        for _ in range(len(pairs)):
            degree = np.bincount(pairs.ravel())
            row, side = self._rng.choice(np.argwhere(degree[pairs] == 1))
            leaf, other = pairs[row, side], pairs[row, 1 - side]
            pairs = np.delete(pairs, row, axis=0)
            group = components(len(loads), pairs)
            rest = group == group[other]
            total = loads[leaf] + loads[rest].sum()
            least = max(lower[leaf], total - upper[rest].sum())
            most = min(upper[leaf], total - lower[rest].sum())
            if least <= loads[leaf] <= most or least > most or self._stop[0]:
                continue
            both = loads[leaf] + loads[other]
            own = rules._replace(lower=rules.lower.copy(), upper=rules.upper.copy())
            own.lower[[leaf, other], column] = least, both - most
            own.upper[[leaf, other], column] = most, both - least
            inside = np.flatnonzero((self.plan == leaf) | (self.plan == other))
            self._trade(inside, np.sort([leaf, other]), own)
            loads[leaf] = load[inside[self.plan[inside] == leaf]].sum()
            loads[other] = both - loads[leaf]

    def _trade(self, inside: Ints, pair: Ints, rules: Rules) -> None:
        """Bring two zones within these bounds, through the cell that does it best."""
        cells = self._cells
        found: list[tuple[float, Locked]] = []
        cell, across, added = _borders(cells, rules, self._by_cell)
        mine = np.isin(across, pair) & np.isin(self._by_cell[cell], pair)
        cell, price = cell[mine], added[mine].sum(axis=1)
        cell = self._rng.permutation(np.unique(cell[price == price.min(initial=len(self.plan))]))
        for opened in np.resize(cell, _TRIES * bool(len(cell))).tolist():
            if len(found) < _COMPARED and not self._stop[0]:
                found += self._traded(self._with_open(inside, pair, rules, opened))
        if found:
            min(found, key=lambda each: each[0])[1].copy_to(self.plan)
            self._by_cell = self.plan[cells.a_node]
            self._split[
                cells.of_node[inside][self.plan[inside] != self._by_cell[cells.of_node[inside]]]
            ] = True

    def _with_open(self, inside: Ints, pair: Ints, rules: Rules, opened: int) -> Locked:
        """Two zones, in which only the opened cell can add a split."""
        cells, cell = self._cells, self._cells.of_node[inside]
        key = np.where(self._split[cell] | (cell == opened), len(cells) + inside, cell)
        _, first, node = np.unique(key, return_index=True, return_inverse=True)
        parent = np.full(len(self.plan), -1, dtype=np.int32)
        parent[inside] = node
        level = contract(self._instance.level, parent, len(first))
        part, cell = (self.plan[inside[first]] == pair[1]).astype(np.int32), cell[first]
        free = np.ones(len(part), dtype=bool)
        for areas in level.labels[:, AREAS : AREAS + rules.area_kinds].T:
            area = np.unique(areas, return_inverse=True)[1]
            nodes, second = np.bincount(area), np.bincount(area, part)
            free &= ((nodes == 1) | ((second > 0) & (second < nodes)))[area]
        stays = np.where(free | (cell == opened), 2, part)
        locks, level.labels[:, RULE] = np.unique(
            3 * level.labels[:, RULE] + stays, return_inverse=True
        )
        banned = rules.banned[locks // 3][:, pair] | (locks[:, None] % 3 == [1, 0])
        self.work += len(inside) + len(parent) // 16
        return Locked(level, rules_among(rules, pair, banned), part, pair, inside, node)

    def _traded(self, region: Locked) -> list[tuple[float, Locked]]:
        """The cost and the zones, if they can be balanced."""
        rules, granularity, rng = region.rules, self._granularity, self._rng
        column, part = granularity.narrowest(rules.lower, rules.upper), region.part
        loose = (
            rules
            if column is None
            else loosened(rules, column, _ROOM * granularity.typical[column])
        )
        seed = int(rng.integers(2**63))
        given = region._replace(rules=loose), self._others, seed, self._stop
        self.work += polish(self._cells.whole, *given)
        if column is not None:
            exact = rules, self._others, column, rng, self._stop, _EFFORT
            balanced, work = repaired(region.level, granularity, part, *exact)
            self.work += work
            if balanced is None:
                return []
            part = balanced
        values, violation = measure_one(region.level, rules, part)
        cost = float(np.nan_to_num(values) @ self._weights)
        return [] if violation else [(cost, region._replace(part=part))]
