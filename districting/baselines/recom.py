"""GerryChain's short bursts of ReCom steps, minimising cut edges."""

import random
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from districting.arrays import Ints
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.preparation import optional, require
from districting.errors import InputError
from districting.model.problem import Problem
from districting.model.scorer import components
from districting.model.solver import Budget, Outcome

gerrychain = optional("gerrychain")

import networkx as nx  # noqa: E402
from gerrychain.optimization import SingleMetricOptimizer  # noqa: E402
from gerrychain.partition import initial_partition_generators as seeding  # noqa: E402
from gerrychain.proposals import tree_proposals  # noqa: E402
from gerrychain.tree import ReselectException, bipartition_tree, random_spanning_tree  # noqa: E402

# Spanning trees tried for one split, and first plans tried at the tolerance asked for.
_TREES = 1000
_SEEDINGS = 3
_WIDER = (0.01, 0.05, 0.25, 0.9)


class Halted(Exception):
    """Raised from inside GerryChain's own loops, which cannot be stopped otherwise."""


class Chain:
    def __init__(self, problem: Problem, zones: int, seed: int, halt: Ints) -> None:
        graph = nx.Graph()
        loads = problem.load if problem.load.any() else np.ones(len(problem))
        graph.add_nodes_from((unit, {"load": load}) for unit, load in enumerate(loads.tolist()))
        graph.add_edges_from(problem.edges.tolist())
        self.graph, self.zones = gerrychain.Graph.from_networkx(graph), zones
        self.random, self.halt, self.ideal = random.Random(seed), halt, loads.sum() / zones
        _, lower, upper = (side[:, 0] for side in problem.bounds(zones))
        sides = np.array([self.ideal - lower.min(), upper.max() - self.ideal]) / self.ideal
        # ReCom's tolerance is the same on both sides, and for every zone.
        self.epsilon = min(float(sides[np.isfinite(sides)].max()), 0.9) + 1e-12
        self.split = partial(
            bipartition_tree,
            spanning_tree_fn=self._tree,
            max_attempts=_TREES,
            warn_attempts=_TREES + 1,
            allow_pair_reselection=True,
        )

    def _tree(self, graph: Any, *, rng: random.Random, **options: Any) -> Any:
        if self.halt[0]:
            raise Halted
        return random_spanning_tree(graph, rng=rng, **options)

    def first_plan(self) -> Any:
        """A plan from recursive tree splits, or None if this try finds none."""
        try:
            return gerrychain.Partition.from_random_assignment(
                self.graph,
                self.zones,
                self.epsilon,
                "load",
                partition_fn=partial(seeding.recursive_tree_part, bipartition_tree_fn=self.split),
                rng=self.random,
            )
        except (ReselectException, seeding.PopulationBalanceError):
            return None

    def bursts(self, start: Any, length: int) -> Iterator[Ints | None]:
        """For each step, the plan if it is the best so far. Ends where no zones can be resplit."""
        proposal = tree_proposals.build_recom_proposal_fn(
            "load", self.ideal, self.epsilon, bipartition_tree_fn=self.split
        )
        optimiser = SingleMetricOptimizer(
            proposal, [], start, lambda plan: len(plan["cut_edges"]), False, rng=self.random
        )
        best = np.inf
        try:
            for plan in optimiser.short_bursts(length, sys.maxsize):
                cut = len(plan["cut_edges"])
                yield _labels(plan) if cut < best else None
                best = min(best, cut)
        except tree_proposals.MetagraphError:
            return


def _labels(partition: Any) -> Ints:
    labels = np.empty(len(partition.graph), np.int32)
    for node, zone in partition.assignment.items():
        labels[partition.graph.original_nx_node_id_for_internal_node_id(node)] = zone
    return labels


def _search(problem: Problem, run: Run, length: int, bursts: int) -> Iterator[Step]:
    chain = Chain(problem, run.zones, int(run.random.integers(2**31)), run.halt)
    steps = length * (run.generations or bursts)
    endless = run.deadline < np.inf and not run.generations
    # Where trees cannot meet the tolerance they get a wider one, and the repair does the rest.
    tolerances = [chain.epsilon] * _SEEDINGS + [wide for wide in _WIDER if wide > chain.epsilon]
    with suppress(Halted):
        for tolerance in tolerances:
            chain.epsilon = tolerance
            if (start := chain.first_plan()) is not None:
                plans = islice(chain.bursts(start, length), None if endless else steps)
                for step, plan in enumerate(plans, 1):
                    yield Step(plan, -(-step // length), step / steps)
                return


def solve(problem: Problem, budget: Budget, *, burst_length: int = 5, bursts: int = 200) -> Outcome:
    """A generation is one burst. GerryChain is Python, so it runs on one thread."""
    require("burst_length", burst_length, 2, 10**6)
    require("bursts", bursts, 1, 10**12)
    if components(len(problem), problem.edges).any():
        raise InputError("ReCom splits spanning trees, so it needs a connected graph. Use moea.")
    return drive(
        problem, budget, partial(_search, length=burst_length, bursts=bursts), most_workers=1
    )
