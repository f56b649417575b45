"""How a generation's offspring are shared out over the front.

Prices drawn for all objectives at once leave the front thin wherever few of them matter: at its
ends, along the trade between any two, and near the start when change is to be least. So most
offspring are sent to one of those places, with prices scaled to the plan that is there.
"""

from collections.abc import Sequence

import numpy as np

from districting.arrays import Floats
from districting.kernels.instance import CUT_EDGES, Instance
from districting.kernels.level import LOAD
from districting.model.front import non_dominated
from districting.model.overlap import within
from districting.search.operators.blocks import evolves_cells
from districting.search.operators.member import Member, costs_of
from districting.search.operators.scalarisation import Scalarisation, best_for
from districting.search.operators.subproblem import NODES_HELD
from districting.search.operators.tolerances import draw_tolerances, is_small

# Before any plan is known, moving this share of the load weighs as much as all cut edges.
_FIRST_MOVED = 0.01
# The share of offspring that target a score which only quotas can steer.
_TARGETING = 0.35
# The shares that serve one objective alone; one against balance; two others; the plan to
# recommend; and all objectives.
_SHARES = np.array([0.3, 0.13, 0.27, 0.18, 0.12])
# The same where the only other objective is balance, and where there are just two others.
_WITH_BALANCE, _OF_TWO = np.array([0.35, 0, 0, 0, 0.65]), np.array([0.35, 0, 0.2, 0.05, 0.4])
# An end gets its usual share once more for each such gain in a generation, up to so many times.
_GAINING, _MOST_FOR_AN_END = 0.001, 5.0
_MANY_NODES = 5000
# Of those for one or two objectives, the share that ignore the rest; and where those are named.
_IGNORING = (0.85, 0.3)
# With `--apart`, the share that work on the alternatives.
_ALTERNATIVES = 0.6
# What an objective that only breaks ties counts for, from least to most.
_TIES = (1e-3, 0.2)


def _shares(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Each objective's share of the prices. Those that kernels cannot price get none."""
    shares = np.exp(1.5 * rng.standard_normal((count, len(instance.terms))))
    shares *= [
        bool(score.shares or not score.parts or score.parts[0][1] is not None)
        for score in instance.objectives
    ]
    return shares / shares.sum(axis=1, keepdims=True).clip(min=1e-300)


class _Front:
    """The valid plans known, and the places among them that an offspring can be sent to."""

    def __init__(
        self,
        instance: Instance,
        known: Sequence[Member],
        rng: np.random.Generator,
        gains: Sequence[float],
    ) -> None:
        self._instance, self._known, self._rng = instance, known, rng
        self._preference, self._costs = instance.preference, costs_of(known)
        self._points = self._preference.points(self._costs)
        self._steps = self._preference.steps(self._costs)
        self._favourite = self._preference.favourite(self._costs)
        scores = instance.objectives
        self._priced = np.array([not score.goal.is_balance for score in scores])
        self._ends = [n for n, score in enumerate(scores) if self._priced[n] and not score.shares]
        self._named = [score.goal.name in self._preference.named for score in scores]
        # Ends that are still gaining get more offspring, unless the user has said what matters.
        adapting = len(gains) and len(scores) > 2 and not any(self._named)
        rising = np.array(gains)[self._ends] if adapting else 0.0
        self._of_ends = np.ones(len(self._ends)) + np.fmin(rising / _GAINING, _MOST_FOR_AN_END)
        pairs = self._preference.pairs()
        self._pairs = {pair: w for pair, w in pairs.items() if self._priced[list(pair)].all()}
        # A small graph has little to contract, one of whole cells would grow without its areas,
        # and a huge one cannot be held twice.
        of_cells, nodes = evolves_cells(instance, known[0].zones), len(instance.atom)
        keeps_all = is_small(instance.problem) or of_cells or nodes > NODES_HELD // 4
        local = (n for n in self._ends if scores[n].parts and instance.places[n] != CUT_EDGES)
        self._ignorable = [] if keeps_all else list(local)
        # An island is too small for such a front. But only islands hold plans of whole cells.
        self._is_wide = len(scores) > 3 and not of_cells
        self._alternatives: list[int] = []
        if apart := instance.problem.apart:
            plans, load = [each.plan for each in known], instance.level.node_weights[:, LOAD]
            given = self._costs, self._favourite, apart.sought, within(plans, load, apart.share)
            self._alternatives = self._preference.alternatives(*given)

    def directed(self, drawn: Scalarisation) -> Scalarisation:
        rng, priced = self._rng, self._priced
        if self._alternatives and rng.random() < _ALTERNATIVES:
            return self._for_an_alternative(drawn)
        if len(priced) == 1 or not self._ends:
            return drawn
        shares = _SHARES if len(priced) > 2 else _OF_TWO if priced.all() else _WITH_BALANCE
        named = max(self._pairs.values(), default=1) ** 0.5
        shares = shares * [1, not priced.all(), bool(self._pairs), 1, 1]
        shares *= [self._of_ends.mean(), named, named, 1, 1]
        kind = rng.choice(len(shares), p=shares / shares.sum())
        if kind == 0:
            return self._at_an_end(self._roomy(drawn), self._an_end(self._of_ends))
        if kind == 1:
            return self._against_balance(drawn)
        if kind == 2:
            return self._between_two(drawn)
        if kind == 3:
            return self._near(drawn, self._favourite)
        return self._anchored(drawn) if self._is_wide else drawn

    def _anchored(self, drawn: Scalarisation) -> Scalarisation:
        """Nearly all, where an island has too few plans or generations to get there by itself."""
        hurried = self._is_wide or len(self._instance.atom) >= _MANY_NODES
        if self._rng.random() < (0.1 if hurried else 0.5):
            return drawn
        return drawn._replace(anchor=best_for([drawn], self._known)[0])

    def _roomy(self, drawn: Scalarisation) -> Scalarisation:
        return drawn._replace(tolerance=np.inf, parent_tolerance=np.inf)

    def _against_balance(self, drawn: Scalarisation) -> Scalarisation:
        """The drawn tolerances crowd toward exact balance, so others go to gaps in the front."""
        end = self._an_end(np.where(self._named, 1.5, 1.0)[self._ends])
        if self._rng.random() < (
            0.15 if self._is_wide and not is_small(self._instance.problem) else 0.5
        ):
            return self._at_an_end(drawn, end)
        tighter, looser = self._gap(int(self._priced.argmin()), end)
        least, most = (self._known[row].deviation for row in (tighter, looser))
        tolerance = least + self._rng.random() ** 2 * (most - least)
        drawn = self._at_an_end(drawn._replace(tolerance=tolerance), end)
        return drawn._replace(anchor=self._known[tighter if self._rng.random() < 0.25 else looser])

    def _an_end(self, chances: Floats) -> int:
        return int(self._rng.choice(self._ends, p=chances / chances.sum()))

    def _at_an_end(self, drawn: Scalarisation, end: int) -> Scalarisation:
        alone = np.arange(len(drawn.prices)) == end
        ties = np.where(self._named, 1 / self._steps, drawn.prices) * _TIES[0]
        prices = np.where(alone, 1 / self._steps, ties)
        return self._anchored(self._ignoring_all_but(drawn._replace(prices=prices), end))

    def _ignoring_all_but(self, drawn: Scalarisation, *sought: int) -> Scalarisation:
        """Or else the others break ties, as they mostly should where the user named the goal."""
        named = all(self._named[n] for n in sought)
        if self._rng.random() > _IGNORING[named]:
            return drawn
        ignored = tuple(n for n in self._ignorable if n not in sought)
        prices = np.where(np.isin(np.arange(len(drawn.prices)), ignored), 0.0, drawn.prices)
        return drawn._replace(prices=prices, ignored=ignored)

    def _near(self, drawn: Scalarisation, row: int, weights: Floats | float = 1.0) -> Scalarisation:
        """Prices at which a like share of each of this plan's regrets is worth about the same."""
        regrets = self._costs[row] - self._costs.min(axis=0) + self._steps
        noise = np.exp(self._rng.standard_normal(len(regrets)))
        prices = weights * noise / regrets * (drawn.prices > 0) * self._priced
        return self._roomy(drawn)._replace(prices=prices, anchor=self._known[row])

    def _gap(self, bounded: int, sought: int) -> tuple[int, int]:
        """Two neighbours on the front of these two, the likelier the farther apart they are."""
        pair = [bounded, sought]
        rows = non_dominated(self._costs[:, pair])
        rows = rows[np.argsort(self._costs[rows, bounded], kind="stable")]
        gaps = np.abs(np.diff(self._points[rows][:, pair], axis=0)).sum(axis=1)
        gaps = np.append(gaps, 0.3)
        place = self._rng.choice(len(rows), p=gaps / gaps.sum())
        return rows[place], rows[min(place + 1, len(rows) - 1)]

    def _between_two(self, drawn: Scalarisation) -> Scalarisation:
        """The best on one objective under a bound on another."""
        rng = self._rng
        weights = np.array(list(self._pairs.values())) ** (1 if self._is_wide else 1.5)
        pair = list(self._pairs)[rng.choice(len(weights), p=weights / weights.sum())]
        bounded, sought = rng.permutation(pair)
        tighter, looser = self._gap(bounded, sought)
        least, most = self._costs[[tighter, looser], bounded]
        counts = _TIES[0] * (_TIES[1] / _TIES[0]) ** rng.random(len(self._steps))
        counts[[bounded, sought]] = 0.1 ** rng.random(), 1.0
        drawn = self._near(drawn, tighter if rng.random() < 0.6 else looser, counts)
        drawn = self._ignoring_all_but(drawn, bounded, sought)
        return drawn._replace(bound=(int(bounded), least + rng.random() * (most - least)))

    def _for_an_alternative(self, drawn: Scalarisation) -> Scalarisation:
        """Improve one that is known, or push off from one that comes before it."""
        assert self._instance.problem.apart
        rng, rows = self._rng, self._alternatives
        last = min(len(rows), self._instance.problem.apart.sought - 1)
        place = int((last + 1) ** rng.random()) if last else 0
        own = place < len(rows) and rng.random() < 0.7
        row = rows[place if own or not place else int(rng.integers(place))]
        drawn = self._near(drawn, row)._replace(regularisation=drawn.regularisation)
        rivals = tuple(self._known[before].plan for before in rows[:place])
        return drawn._replace(rivals=rivals)


def draw_scalarisations(
    instance: Instance,
    known: Sequence[Member],
    count: int,
    rng: np.random.Generator,
    gains: Sequence[float] = (),
) -> list[Scalarisation]:
    """Random scalarisations, scaled to the best plans known."""
    prices, scores = _shares(instance, count, rng), instance.objectives
    if known:
        costs = costs_of(known)
        scale = np.fmax(np.ptp(costs, axis=0), 0.05 * np.abs(costs).max(axis=0))
        prices /= np.where(scale > 0, scale, 1.0)
    elif (today := instance.preference.today) is not None:
        # The start is the only plan known, and its costs give the scales.
        prices /= instance.preference.steps(np.nan_to_num(today)[None])
        prices *= [not (score.goal.is_balance or score.goal.custom) for score in scores]
    else:
        prices *= [(score.goal.option == "start") / _FIRST_MOVED for score in scores]
    tolerances = draw_tolerances(instance, known, count, rng)
    leeway = np.where(rng.random(count) < 0.5, 1.0, 4.0 ** rng.random(count))
    if not known or not instance.weights(np.ones(len(scores)), known[0].zones).any():
        regularisation = np.ones(count)
    elif CUT_EDGES in instance.places:
        regularisation = np.zeros(count)
    else:
        regularisation = np.where(rng.random(count) < 0.5, 1e-6, 1e-3 ** rng.random(count))
    drawn = list(map(Scalarisation, prices, regularisation, tolerances, tolerances * leeway))
    if not known:
        return drawn
    front = None if known[0].violation else _Front(instance, known, rng, gains)
    steered = [n for n, score in enumerate(scores) if score.shares]
    for row, each in enumerate(drawn):
        if steered and rng.random() < _TARGETING:
            drawn[row] = _targeting(each, int(rng.choice(steered)), rng)
        elif front:
            drawn[row] = front.directed(each)._replace(front=costs)
    return drawn


def _targeting(drawn: Scalarisation, column: int, rng: np.random.Generator) -> Scalarisation:
    """Most start from the best there is, and with all the room that sizes allow."""
    if rng.random() < 0.7:
        drawn.prices[column] = 1e6 * (1 + drawn.prices[column])
        drawn = drawn._replace(tolerance=np.inf, parent_tolerance=np.inf)
    return drawn._replace(targeted=column)
