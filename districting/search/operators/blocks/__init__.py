"""Operators for units far smaller than the areas to keep whole, as blocks are beside precincts.

A move of one block says nothing of the split that a hundred such moves would save. So offspring
are made on a contracted graph, in which only a few cells are open to their units. Where a zone
holds many cells, islands evolve relaxed plans of whole cells, and the promising ones are opened.
"""

import numpy as np

from districting.arrays import Ints
from districting.kernels.instance import CUT_EDGES, Instance
from districting.kernels.operators import repair_contiguity
from districting.kernels.rng import rng_at
from districting.kernels.terms import FIRST, KIND, PIECES
from districting.model.terms import Balance, Pieces
from districting.search.operators.blocks.cells import Cells, cells_of
from districting.search.operators.blocks.opening import Opening, links
from districting.search.operators.member import Member, assess
from districting.search.operators.task import OffspringTask, Operator, Variation
from districting.search.operators.tight_balance.atom_graph import atom_graph_of
from districting.search.operators.tight_balance.selection import RELAXED

# With this many cells to a zone, whole cells come near enough to balance.
_MANY = 8
# The shares of valid parents that are reworked with some cells open: with few cells, and many.
_OPEN = (0.6, 0.35)
# With few cells, the share of those in which some split cells are first made whole.
_CLOSING, _RETRIES = 0.3, 2
# The shares of relaxed plans that are opened: of those that promise to be the best at their prices,
# to join the front, and neither.
_OPENED = (0.7, 0.25, 0.02)
# The share of plans that miss even the relaxed bounds and get another try, with cells open.
_RESCUED = 0.3
# The most nodes that are opened on a chance, and that the plans met on the way may have in all.
_OPEN_NODES, _VISITED_NODES = 20_000, 50_000
# A split that costs no more than this many cut edges may be made anywhere.
_CHEAP = 2


def evolves_cells(instance: Instance, zones: int) -> bool:
    cells, total = cells_of(instance.at(zones)), instance.problem.loads[0].total
    return cells is not None and bool(_MANY * cells.typical[0] * zones <= total)


def make_offspring(
    inner: Operator, balancing: Operator, instance: Instance, task: OffspringTask, stop: Ints
) -> tuple[list[Member], int]:
    """`inner` has all other operators, and `balancing` those that do not regroup areas."""
    cells, parent = cells_of(instance), task.parent
    if cells is None or task.zones < 2:
        return inner(instance, task, stop)
    rng = np.random.default_rng((task.seed, 3))
    offspring = _Offspring(inner, balancing, instance, cells, task, rng, stop)
    if parent is None or parent.zones != task.zones or task.variation is Variation.GROWTH:
        parent = None
    if evolves_cells(instance, task.zones):
        reworking = parent and not parent.violation and rng.random() < _OPEN[1]
        return offspring.relaxed(parent, bool(reworking)), offspring.work
    if parent and rng.random() < _OPEN[0] ** (0.3 if task.scalarisation.bound else 1):
        closing = offspring.must_close or rng.random() < _CLOSING
        return offspring.partly_open(parent, closing=closing), offspring.work
    return inner(instance, task, stop)


class _Offspring:
    def __init__(
        self,
        inner: Operator,
        balancing: Operator,
        instance: Instance,
        cells: Cells,
        task: OffspringTask,
        rng: np.random.Generator,
        stop: Ints,
    ) -> None:
        self._inner, self._balancing, self._instance = inner, balancing, instance
        self._cells, self._task, self._rng, self._stop = cells, task, rng, stop
        self._weights = task.scalarisation.weights(instance, task.zones)
        self.work = len(cells.of_node)
        column, most = task.scalarisation.bound or (0, np.inf)
        self._most_splits = most if isinstance(instance.terms[column], Pieces) else np.inf
        self.must_close = bool(task.parent and task.parent.costs[column] > self._most_splits)

    def _on(
        self, operator: Operator, view: Instance, task: OffspringTask, nodes: Ints
    ) -> list[Member]:
        """The parent is on the view already. `nodes` has a node of the instance for each of its."""
        mate = task.mate and task.mate._replace(plan=task.mate.plan[nodes])
        rivals = tuple(plan[nodes] for plan in task.scalarisation.rivals)
        task = task._replace(mate=mate, scalarisation=task.scalarisation._replace(rivals=rivals))
        members, work = operator(view, task, self._stop)
        self.work += work
        return members

    def _assessed(self, view: Instance, members: list[Member], of_node: Ints) -> list[Member]:
        """On a view with the instance's own rules, which gives the same scores far sooner."""
        plans = np.array([each.plan for each in members[: 1 + _VISITED_NODES // len(of_node)]])
        self.work += len(plans) * len(of_node) // 2
        found = assess(view, plans, self._task.zones)
        return [each._replace(plan=each.plan[of_node]) for each in found]

    def partly_open(
        self, parent: Member, chance: float | None = None, closing: bool = False
    ) -> list[Member]:
        """The parent's split cells are open, and each cell on its borders with some chance."""
        cells, rng, plan, instance = self._cells, self._rng, parent.plan, self._instance
        if chance is None:
            of_areas = instance.rules(parent.zones).terms[:, KIND] >= PIECES
            dearness = self._weights[of_areas].min() / (_CHEAP * self._weights[CUT_EDGES] + 1e-300)
            wanted = rng.random() < (0.4 if closing else 0.7) and self._most_splits >= 1
            chance = max(1 / max(dearness, 1), 0.02 * 15 ** rng.random()) * wanted
        is_open, ends = cells.split(plan), cells.whole.level.ends
        by_cell = cells.rounded(plan, parent.zones, self._task.seed)
        if closing := closing and bool((is_open & ~cells.free).any()):
            split = rng.permutation(np.flatnonzero(is_open & ~cells.free))
            is_open[split[: int((len(split) + 1) ** rng.random())]] = False
            plan = np.where(is_open[cells.of_node], plan, by_cell[cells.of_node])
        border = rng.permutation(np.unique(ends[by_cell[ends[:, 0]] != by_cell[ends[:, 1]]]))
        border = border[(rng.random(len(border)) < chance) | cells.free[border]]
        is_open[border[np.cumsum(cells.sizes[border]) <= _OPEN_NODES]] = True
        of_node, nodes = cells.with_open(is_open)
        view, plan = instance.contracted(of_node, nodes), plan[nodes]
        if closing:
            zones = np.arange(parent.zones, dtype=np.int32)
            repair_contiguity(
                view.level, view.rules(len(zones)), plan, zones, rng_at(self._task.seed)
            )
        parent = assess(view, plan[None], parent.zones)[0]
        task = self._task._replace(variation=Variation.MUTATION, parent=parent)
        self.work += 2 * len(of_node)
        for round_ in range(1 + _RETRIES * closing):
            members = self._on(self._balancing, view, task, nodes)
            if members[0].violation <= RELAXED or self._stop[0]:
                break
            task = task._replace(parent=members[0], seed=task.seed + round_ + 1)
        valid = [each for each in members if not each.violation]
        return self._assessed(view, valid or members, of_node)

    def _estimated(self, view: Instance, plan: Ints) -> tuple[Member, int]:
        """A plan of cells at the costs that it will have once opened, and the cells to open."""
        zones, rules = self._task.zones, self._instance.rules(self._task.zones)
        measures, needed = view.measure(plan[None], zones), links(self._cells, rules, plan)
        of_areas = rules.terms[:, KIND] >= PIECES
        measures.values[0, of_areas] += needed.splits[rules.terms[of_areas, FIRST]]
        costs = view.costs(plan[None], measures, zones)[0]
        violation, deviation = view.violations(plan[None], measures, zones), measures.deviations[0]
        if self._cells.relaxed(zones)[-1] is not self._cells.whole:
            costs[[isinstance(term, Balance) for term in view.terms]] = deviation = 0.0
        return Member(plan, zones, costs, float(violation[0]) + RELAXED, deviation), len(
            needed.pairs
        )

    def relaxed(self, parent: Member | None, reworking: bool) -> list[Member]:
        """A relaxed plan for the island, and then any valid plans for the archive."""
        cells, task, rng, zones = self._cells, self._task, self._rng, self._task.zones
        views = cells.relaxed(zones)
        view = views[rng.integers(len(views))]
        if task.parent:
            # A plan with another number of zones has other rules, and is regrown anyway.
            by_node = task.parent.plan
            plan = cells.rounded(by_node, zones, task.seed) if parent else by_node[cells.a_node]
            task = task._replace(parent=task.parent._replace(plan=plan))
        if parent:
            if rng.random() < 0.7:
                fits = (each for each in views if not each.measure(plan[None], zones).violations[0])
                view = next(fits, views[-1])
            if reworking:
                before = self._estimated(view, plan)[0]
                return [before._replace(plan=plan[cells.of_node]), *self.partly_open(parent)]
            task = task._replace(parent=assess(view, plan[None], zones)[0])
        least = 0.2 * cells.typical[0] / view.rules(zones).target[:, 0].min()
        tolerance = task.scalarisation.tolerance
        own = task.scalarisation._replace(
            tolerance=max(tolerance, least) if view is cells.whole else np.inf
        )
        members = self._on(self._inner, view, task._replace(scalarisation=own), cells.a_node)
        child, needed = self._estimated(view, members[0].plan)
        for_island = child._replace(plan=child.plan[cells.of_node])
        if child.violation > RELAXED:
            rescuing = task.scalarisation.front is None and rng.random() < _RESCUED
            return [for_island, *(self.partly_open(for_island, 1.0) if rescuing else ())]
        found = [] if needed else self._assessed(cells.whole, members, cells.of_node)
        if (needed or tolerance < least) and rng.random() < self._promise(child):
            found += self._opened(child.plan)
        return [for_island, *found]

    def _promise(self, relaxed: Member) -> float:
        """The chance that it is opened."""
        front, prices = self._task.scalarisation.front, self._task.scalarisation.prices
        if front is None:
            return 1.0
        if (front <= relaxed.costs).all(axis=1).any():
            return _OPENED[2]
        return _OPENED[int(relaxed.costs @ prices >= (front @ prices).min())]

    def _opened(self, by_cell: Ints) -> list[Member]:
        instance, task = self._instance, self._task
        rules, granularity = (
            task.scalarisation.rules(instance, task.zones),
            atom_graph_of(instance).granularity,
        )
        opening = Opening(
            instance, self._cells, granularity, rules, self._weights, by_cell, self._rng, self._stop
        )
        opening.balance()
        self.work += opening.work
        found = assess(instance, opening.plan[None], task.zones)
        return self.partly_open(found[0]) if found[0].violation else found
