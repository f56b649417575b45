"""One chain's share of a round: from its last plan to its next draws, checked and scored.

Trees are drawn anew at the start of a round, which leaves the distribution as it is. So a chain is
no more than a plan, and a round needs only that and a seed, wherever it runs.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Floats, Ints
from districting.build.numbering import renumbered
from districting.ensemble.checks import are_valid
from districting.ensemble.measuring import Measurer
from districting.ensemble.recombination import MOVES, SCRATCH_ROWS, WORK, walk
from districting.ensemble.target import Target
from districting.kernels.rng import new_rng
from districting.model.problem import Problem
from districting.results.ensemble import pack

# Trees to try in one step. More give pairs of zones that are hard to cut more of the time.
_TRIES = 8
_TUNING_ROUNDS, _TUNING_BLOCKS = 24, 12


class Draws(NamedTuple):
    """A row for each draw."""

    # Bytes, from `results.ensemble.pack`.
    packed: np.ndarray
    scores: Floats
    # Draws × zones × figures, and each zone's sum of `Measurer.signs`.
    zones: Floats
    signs: Floats

    @classmethod
    def joined(cls, parts: Sequence["Draws"]) -> "Draws":
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))

    def rows(self, rows: slice) -> "Draws":
        return Draws(*(part[rows] for part in self))


class Task(NamedTuple):
    plan: Ints
    seeds: tuple[int, ...]
    # With none, the chain only finds its pace.
    draws: int = 0
    thinning: int = 0
    # The steps between two checks of `Target.rules`.
    block: int = 0


class Stretch(NamedTuple):
    plan: Ints
    draws: Draws | None
    steps: int
    moves: int
    work: int
    block: int


class Sampler:
    """What all chains share."""

    def __init__(self, problem: Problem, weights: Floats) -> None:
        self.problem, self.weights = problem, weights
        self.target, self.measurer = Target(problem, weights), Measurer(problem)
        # Work is counted in steps of Wilson's walk. This is about what scoring one plan takes.
        self.plan_work = 20_000 + 20 * len(problem)

    def __reduce__(self) -> tuple[Any, ...]:
        """The addresses of functions mean nothing in another process."""
        return Sampler, (self.problem, self.weights)

    def numbered(self, plans: Ints) -> Ints:
        """A step gives out two zones' numbers at random, where the criteria allow both ways."""
        problem = self.problem
        if any(each.goal.custom or each.goal.option == "start" for each in problem.requirements):
            return plans
        if problem.start is not None or problem.number_by is not None:
            return np.array([renumbered(problem, plan) for plan in plans])
        if problem.zone_specs is not None:
            return plans
        count, units = plans.shape
        first = np.full((count, self.target.zones), units)
        cells = (plans + first.shape[1] * np.arange(count)[:, None]).ravel()
        np.minimum.at(first.ravel(), cells, np.tile(np.arange(units), count))
        return first.argsort().argsort().astype(np.int32).take(cells).reshape(plans.shape)

    def recorded(self, plans: Ints) -> Draws:
        plans = self.numbered(plans)
        if not are_valid(self.problem, plans):
            raise RuntimeError("The chain drew a plan that is not valid.")
        scores, figures, signs = self.measurer.measure(plans)
        packed = pack(plans, self.target.order, self.target.zones)
        return Draws(packed, scores, np.stack(list(figures.values()), axis=2), signs)


class Chain:
    def __init__(self, sampler: Sampler, task: Task, stop: Ints) -> None:
        self.target, self.check_work = sampler.target, sampler.plan_work
        self.forest, self.counts = self.target.forest(task.plan), np.zeros(3, dtype=np.int64)
        self.steps = self.checks = 0
        nodes = self.target.nodes
        scratch = np.zeros((SCRATCH_ROWS, 2 * nodes), dtype=np.uint32)
        self.stop = stop
        self._rest = _TRIES, scratch, np.zeros(nodes), new_rng(*task.seeds), self.counts, stop
        self.walk(0, 0)

    @property
    def plan(self) -> Ints:
        return self.forest.links[0].astype(np.int32)[self.target.node_of]

    def walk(self, draws: int, steps: int) -> Ints:
        """Plans of the nodes, with no regard to `Target.rules`."""
        plans = np.empty((draws, self.target.nodes), dtype=np.int32)
        walk(self.target.graph, self.forest, plans, steps, *self._rest)
        self.steps += draws * steps
        return plans

    def block(self, steps: int) -> bool:
        """Walk, and go back if the plan then breaks a rule. Gives whether the steps stand.

        Several steps together are as reversible as one, so this too is Metropolis-Hastings.
        """
        before, moves = [part.copy() for part in self.forest], self.counts[MOVES]
        self.walk(1, steps)
        if self.counts[MOVES] == moves and np.array_equal(before[0][0], self.forest.links[0]):
            return True
        self.checks, plan = self.checks + 1, self.plan
        if all(holds(plan) for holds in self.target.rules):
            return True
        for part, old in zip(self.forest, before, strict=True):
            part[...] = old
        self.counts[MOVES] = moves
        return False

    def draw(self, task: Task) -> Ints:
        if not self.target.rules:
            return self.walk(task.draws, task.thinning).take(self.target.node_of, axis=1)
        plans = np.empty((task.draws, len(self.target.node_of)), dtype=np.int32)
        for plan in plans:
            for _ in range(task.thinning // task.block):
                if self.stop[0]:
                    return plans
                self.block(task.block)
            plan[:] = self.plan
        return plans

    def tuned_block(self) -> int:
        """As many steps as are mostly kept, up to a few times the work of checking them."""
        block, kept = 1, 1.0
        for _ in range(_TUNING_ROUNDS):
            began = self.counts[WORK] + self.steps
            if self.target.rules:
                kept = sum(self.block(block) for _ in range(_TUNING_BLOCKS)) / _TUNING_BLOCKS
            else:
                self.walk(1, block * _TUNING_BLOCKS)
            work = (self.counts[WORK] + self.steps - began) / _TUNING_BLOCKS
            if kept < 0.3 or work > 4 * self.check_work:
                block = max(block // 2, 1)
            elif kept > 0.55 and work < self.check_work:
                block *= 2
        return block


def advance(sampler: Sampler, task: Task, stop: Ints) -> Stretch | None:
    """None if it was stopped."""
    chain = Chain(sampler, task, stop)
    plans, block = (chain.draw(task), task.block) if task.draws else (None, chain.tuned_block())
    if stop[0]:
        return None
    work = int(chain.counts[WORK]) + chain.steps + chain.checks * sampler.plan_work
    draws = None if plans is None else sampler.recorded(plans)
    return Stretch(chain.plan, draws, chain.steps, int(chain.counts[MOVES]), work, block)
