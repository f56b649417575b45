"""METIS's k-way partitioning, through pymetis."""

from collections.abc import Iterator

import numpy as np

from districting.arrays import Floats, Ints
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.preparation import optional
from districting.model.problem import Problem
from districting.model.scorer import components
from districting.model.solver import Budget, Outcome

pymetis = optional("pymetis")

# METIS takes whole numbers, and may sum them in 32 bits.
_LARGEST_TOTAL = 2**29


def whole_numbers(values: Floats) -> Ints:
    total = values.sum()
    if total > _LARGEST_TOTAL or np.any(values != np.round(values)):
        values = values * (_LARGEST_TOTAL / total)
    return np.round(values).astype(np.int64)


def room_above(problem: Problem, zones: int) -> float:
    """How far the first load may exceed its target in every zone, as a share of the target."""
    target, lower, upper = (side[:, 0] for side in problem.bounds(zones))
    room = np.where(np.isfinite(upper), upper - target, target - lower)
    return float(np.clip(room / np.where(target > 0, target, 1.0), 0.0, 1.0).min())


class Partitioner:
    """METIS knows upper bounds only, and asks for contiguity only of a connected graph."""

    def __init__(self, problem: Problem, zones: int) -> None:
        indptr, indices, edge = (part.astype(np.int64) for part in problem.adjacency)
        self.zones, self.graph = zones, pymetis.CSRAdjacency(indptr, indices)
        self.contiguous = problem.contiguous and not components(len(problem), problem.edges).any()
        self.thousandths = max(int(1000 * room_above(problem, zones) + 1e-6), 1)
        self.weights = {"vweights": whole_numbers(problem.load)} if problem.load.any() else {}
        if problem.edge_weight is not None and problem.objectives[0].name == "cut-weight":
            self.weights["eweights"] = whole_numbers(problem.edge_weight[edge]).clip(min=1)
        target = problem.bounds(zones).target[:, 0]
        self.shares = (target / target.sum()).tolist() if np.ptp(target) and target.all() else None

    def __call__(self, seed: int) -> Ints:
        options = pymetis.Options(seed=seed, contig=int(self.contiguous), ufactor=self.thousandths)
        found = pymetis.part_graph(
            self.zones,
            self.graph,
            tpwgts=self.shares,
            recursive=False,
            options=options,
            **self.weights,
        )
        return np.array(found.vertex_part, dtype=np.int32)


def _search(problem: Problem, run: Run) -> Iterator[Step]:
    yield Step(Partitioner(problem, run.zones)(int(run.random.integers(2**31))))


def solve(problem: Problem, budget: Budget) -> Outcome:
    """A generation is one start. METIS's random state is global, so it runs on one thread."""
    return drive(problem, budget, _search, one_shot=True, most_workers=1)
