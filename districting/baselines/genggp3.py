"""Kadłuczka and Wala's GENGGP3: a steady-state GA with a BREADTH and a DEPTH stage."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, triu

from districting.arrays import Floats, Ints
from districting.baselines.generalised import (
    Generalised,
    beats,
    best_move,
    best_swap,
    evaluate,
    local_optimisation,
    random_crossover,
    random_mutation,
    random_zone,
)
from districting.baselines.shared.driver import Run, Step, drive
from districting.baselines.shared.preparation import require
from districting.errors import InputError, listing
from districting.kernels.jit import allocating, inlined, inlined_kernel, kernel
from districting.kernels.rng import Rng, below, uniform
from districting.model.problem import Problem
from districting.model.solver import Budget, Outcome

# The best solution so far is put out this many times in a run, at most.
_OUTPUTS = 20
_BATCH = 50


class Settings(NamedTuple):
    """The paper's M, K, β, TOPTAB, ENDTAB, γ, p(S1), p(S2), ordering rule and w."""

    population: int = 100
    offspring: int = 15_000
    beta: float = 0.33
    toptab: int = 5
    endtab: int = 50
    gamma: float = 0.1
    p_s1: float = 0.3
    p_s2: float = 0.3
    pareto: bool = True
    penalty: float = 300.0


class Population(NamedTuple):
    """Rows: the members, a spare one for the next offspring, and the best solution so far."""

    x: Ints
    f: Floats
    excess: Floats
    # The members' rows from best to worst, and then the spare row.
    order: Ints
    # The offspring generated, and how many there were when the best solution was found.
    tally: Ints


class Solution(NamedTuple):
    """Each unit's zone, and the paper's f, v and NL."""

    zones: Ints
    f: float
    v: float
    found_at: int


@inlined
def _sort(rows: Ints, major: Floats, minor: Floats) -> None:
    """By rising `major`, then falling `minor`. Stable, and quick where little is out of place."""
    for place in range(1, len(rows)):
        row = rows[place]
        while place > 0:
            ahead = rows[place - 1]
            if major[ahead] < major[row] or (
                major[ahead] == major[row] and minor[ahead] >= minor[row]
            ):
                break
            rows[place] = ahead
            place -= 1
        rows[place] = row


@kernel
def best_to_worst(rows: Ints, f: Floats, excess: Floats, settings: Settings) -> None:
    """Order rows in place: by f + w·v, or by Pareto front in (v, f) and within a front by v."""
    rank = np.zeros(len(f), np.float64)
    if settings.pareto:
        _sort(rows, excess, f)
        last, fronts = np.empty(len(f), np.int32), 0
        for row in rows:
            front = 0
            while front < fronts and (
                f[last[front]] > f[row]
                or (f[last[front]] == f[row] and excess[last[front]] < excess[row])
            ):
                front += 1
            last[front], rank[row], fronts = row, front, max(fronts, front + 1)
        _sort(rows, rank, rank)
    else:
        for row in rows:
            rank[row] = settings.penalty * excess[row] - f[row]
        _sort(rows, rank, rank)


@inlined
def _copy(source: Ints, goal: Ints) -> None:
    for unit in range(len(source)):
        goal[unit] = source[unit]


@allocating
def _score(task: Generalised, members: Population, row: int) -> None:
    x, f, excess = members.x, members.f, members.excess
    f[row], excess[row] = evaluate(task, x[row])
    if beats(f[row], excess[row], f[-1], excess[-1]):
        _copy(x[row], x[-1])
        f[-1], excess[-1], members.tally[1] = f[row], excess[row], members.tally[0]


@kernel
def admit(task: Generalised, members: Population, child: Ints, settings: Settings) -> None:
    """Step 4: the offspring displaces the worst member, unless it is worse or a copy."""
    spare = members.order[-1]
    members.tally[0] += 1
    _copy(child, members.x[spare])
    _score(task, members, spare)
    for row in members.order[:-1]:
        same = members.f[row] == members.f[spare]
        for unit in range(len(child) if same else 0):
            same &= members.x[row, unit] == child[unit]
        if same:
            return
    best_to_worst(members.order, members.f, members.excess, settings)


@kernel
def _populate(task: Generalised, members: Population, settings: Settings, rng: Rng) -> None:
    for row in range(settings.population):
        for unit in range(len(task.weights)):
            members.x[row, unit] = random_zone(task, unit, rng)
        _score(task, members, row)
    best_to_worst(members.order[:-1], members.f, members.excess, settings)


def new_population(task: Generalised, settings: Settings, rng: Rng) -> Population:
    rows = settings.population + 2
    members = Population(
        np.zeros((rows, len(task.weights)), np.int32),
        np.zeros(rows),
        np.full(rows, np.inf),
        np.arange(rows - 1, dtype=np.int32),
        np.zeros(2, np.int64),
    )
    _populate(task, members, settings, rng)
    return members


@inlined_kernel
def parent_place(settings: Settings, depth: bool, rng: Rng) -> int:
    """Step 3: BREADTH leaves out the TOPTAB best, and DEPTH the ENDTAB worst."""
    if depth:
        return below(rng, settings.population - settings.endtab)
    return settings.toptab + below(rng, settings.population - settings.toptab)


@kernel
def breed(
    task: Generalised,
    members: Population,
    settings: Settings,
    depth: bool,
    until: int,
    rng: Rng,
    halt: Ints,
) -> None:
    """Steps 2 to 4, until this many offspring have been generated."""
    units = len(task.weights)
    x, y = np.empty(units, np.int32), np.empty(units, np.int32)
    while members.tally[0] < until and not halt[0]:
        _copy(members.x[members.order[parent_place(settings, depth, rng)]], x)
        draw, unit = uniform(rng), below(rng, units)
        if draw < settings.gamma and depth:
            local_optimisation(task, x, halt)
        elif draw < settings.gamma:
            random_mutation(task, x, unit, rng)
        elif draw < settings.gamma + settings.p_s1:
            best_swap(task, x, unit)
        elif draw < settings.gamma + settings.p_s1 + settings.p_s2:
            best_move(task, x, unit)
        else:
            _copy(members.x[members.order[parent_place(settings, depth, rng)]], y)
            random_crossover(x, y, 1 + below(rng, units - 1))
            if members.tally[0] + 1 < until:
                admit(task, members, y, settings)
        admit(task, members, x, settings)


def _checked(ordering: str = "pareto", **given: Any) -> Settings:
    if ordering not in ("pareto", "penalty"):
        raise InputError(f"The parameter ordering is pareto or penalty, not {ordering!r}.")
    chosen = Settings(pareto=ordering == "pareto", **given)
    require("population", chosen.population, 2, 10_000)
    require("offspring", chosen.offspring, 1, 10**12)
    require("toptab", chosen.toptab, 0, chosen.population - 1)
    require("endtab", chosen.endtab, 0, chosen.population - 1)
    for name in ("beta", "gamma", "p_s1", "p_s2"):
        require(name, getattr(chosen, name), 0, 1)
    require("gamma + p_s1 + p_s2", round(chosen.gamma + chosen.p_s1 + chosen.p_s2, 9), 0, 1)
    require("penalty", chosen.penalty, 0)
    # Kernels are compiled for the defaults' types.
    return Settings._make(type(old)(new) for old, new in zip(Settings(), chosen, strict=True))


def _stages(task: Generalised, settings: Settings, run: Run) -> Iterator[tuple[Solution, int]]:
    """The best solution and the offspring so far. A deadline brings DEPTH forward."""
    members, total = new_population(task, settings, run.rng), run.generations or settings.offspring
    began, made, turn = time.perf_counter(), 0, round(settings.beta * total)
    while made < total:
        depth = made >= turn or time.perf_counter() - began > settings.beta * (run.deadline - began)
        until = min(made + _BATCH, total if depth else turn)
        breed(task, members, settings, bool(depth), until, run.rng, run.halt)
        made, found_at = members.tally.tolist()
        f, v = float(members.f[-1]), 0.0 - float(members.excess[-1])
        yield Solution(members.x[-1].copy(), f, v, found_at), made


def solve_generalised(
    closeness: Any, weights: ArrayLike, capacities: ArrayLike, *, seed: int = 0, **parameters: Any
) -> Solution:
    """The paper's own problem. `parameters` are those of `solve`.

    `closeness` holds edge weights above its diagonal, dense or sparse. `weights` is zones × units,
    infinite where a unit may not join a zone.
    """
    settings, graph = _checked(**parameters), csr_array(closeness, dtype=np.float64)
    table, room = np.array(weights, dtype=np.float64), np.array(capacities, dtype=np.float64)
    if table.ndim != 2 or graph.shape != (table.shape[1],) * 2 or room.shape != table.shape[:1]:
        raise InputError(
            "Expected closeness as units × units, weights as zones × units and a capacity for "
            f"each zone, but their shapes are {graph.shape}, {table.shape} and {room.shape}."
        )
    if not (table.size and (table >= 0).all() and (room >= 0).all()):
        raise InputError("Weights and capacities must be numbers, 0 or more.")
    if not np.isfinite(graph.data).all():
        raise InputError("Every closeness must be a finite number.")
    if len(stranded := np.flatnonzero(np.isinf(table).all(axis=0))):
        raise InputError(f"These units are forbidden in every zone: {listing(stranded)}.")
    graph = csr_array(triu(graph, 1) + triu(graph, 1).T)
    indptr, indices = graph.indptr.astype(np.int32), graph.indices.astype(np.int32)
    task = Generalised(indptr, indices, graph.data, table.T.copy(), room)
    *_, (solution, _) = _stages(task, settings, Run.seeded(len(room), seed))
    return solution


def generalised(problem: Problem, zones: int) -> Generalised:
    """Capacities are the first load's upper bounds. Lower bounds are left to the repair."""
    indptr, indices, edge = problem.adjacency
    weights = np.repeat(problem.load[:, None], zones, axis=1).astype(np.float64)
    if problem.locks is not None:
        banned = problem.locks.banned[problem.locks.rule]
        weights[banned & ~banned.all(axis=1, keepdims=True)] = np.inf
    bounds = problem.bounds(zones)
    # With no upper bound, one zone would take all: leave each of the others its minimum.
    rest = problem.loads[0].total - bounds.lower[:, 0].sum() + bounds.lower[:, 0]
    closeness = np.ones(len(edge))
    if problem.objectives[0].name == "cut-weight":
        closeness = np.asarray(problem.edge_weight, dtype=np.float64)[edge]
    return Generalised(indptr, indices, closeness, weights, np.fmin(bounds.upper[:, 0], rest))


def _search(problem: Problem, run: Run, settings: Settings) -> Iterator[Step]:
    total = run.generations or settings.offspring
    put_out, next_output = -1, total / _OUTPUTS
    for solution, made in _stages(generalised(problem, run.zones), settings, run):
        due = made >= min(next_output, total) or run.halt[0]
        if due and solution.found_at > put_out:
            put_out, next_output = solution.found_at, made + total / _OUTPUTS
            yield Step(solution.zones, made, made / total)
        else:
            yield Step(None, made, made / total)


def solve(
    problem: Problem,
    budget: Budget,
    *,
    population: int = 100,
    offspring: int = 15_000,
    beta: float = 0.33,
    toptab: int = 5,
    endtab: int = 50,
    gamma: float = 0.1,
    p_s1: float = 0.3,
    p_s2: float = 0.3,
    ordering: Literal["pareto", "penalty"] = "pareto",
    penalty: float = 300.0,
) -> Outcome:
    """A generation is one offspring. Crossover has the chance that the other operators leave."""
    settings = _checked(
        ordering,
        population=population,
        offspring=offspring,
        beta=beta,
        toptab=toptab,
        endtab=endtab,
        gamma=gamma,
        p_s1=p_s1,
        p_s2=p_s2,
        penalty=penalty,
    )
    cells = population + 2 * max(problem.zone_counts)
    return drive(problem, budget, partial(_search, settings=settings), cells_per_unit=cells)
