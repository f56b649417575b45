"""Every score of many plans at once, and every figure of their zones."""

from dataclasses import replace

import numpy as np
import shapely

from districting.arrays import Floats, Ints
from districting.ensemble.target import plain_score
from districting.ensemble.zone_kernels import add_up, cover
from districting.kernels.instance import Instance
from districting.model import travel
from districting.model.problem import Problem
from districting.model.scorer import goals_of
from districting.model.shapes import fill, outlines
from districting.model.terms import Guided
from districting.model.zones import is_cut
from districting.results.ensemble import LOAD, SHAPE, TALLY, UNITS, ZoneFigure

_COVERS = ("reock", "convex-hull")


class _Covers:
    """Each zone's enclosing circle and convex hull."""

    def __init__(self, problem: Problem) -> None:
        assert problem.hulls is not None
        hulls = problem.hulls.of_units(np.arange(len(problem)))
        points, owners = shapely.get_coordinates(hulls, return_index=True)
        # A ring ends on its first point.
        kept = np.flatnonzero(np.diff(owners, prepend=-1) == 0)
        kept = kept[np.lexsort(points[kept].T[::-1])]
        self.points, self.owners = points[kept] - points.mean(axis=0), owners[kept].astype(np.int32)
        self.outer = outlines(problem, np.zeros(len(problem), dtype=np.int32))[1]
        self.pairs = np.asfortranarray(np.vstack([problem.edges, problem.seams]), dtype=np.intp)

    def areas(self, plans: Ints, zones: int) -> Floats:
        """Plans × zones × the circle and the hull."""
        found = np.empty((len(plans), zones, 2))
        scratch = np.empty((2, len(self.owners) + 2), dtype=np.int32)
        for plan, areas in zip(plans, found, strict=True):
            exposed, ends = self.outer.copy(), np.zeros(zones + 1, dtype=np.int64)
            exposed[self.pairs[is_cut(self.pairs, plan)]] = True
            cover(plan, exposed, self.points, self.owners, ends, scratch, areas)
        return found


class Measurer:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.zones = problem, problem.zone_counts[0]
        self.goals = goals_of(problem)
        termed = [g for g in self.goals if g.term and not isinstance(g.term(problem), Guided)]
        self._instance = Instance(replace(problem, objectives=tuple(termed), requirements=()))
        self._unit_of = self._instance.to_nodes(np.arange(len(problem)))
        self._covers = None if problem.hulls is None else _Covers(problem)

        # Two zones with the same sum of these have the same units, all but certainly.
        self.signs = np.random.default_rng(0).integers(2**53 // len(problem), size=len(problem))
        columns = [self.signs, np.ones(len(problem)), *(load.values for load in problem.loads)]
        for tally in problem.tallies:
            columns += [tally.part] if tally.whole is None else [tally.part, tally.whole]
        self._pairs, self._border = np.empty((0, 2), dtype=np.int32), np.empty(0)
        if problem.area is not None and problem.perimeter is not None:
            assert problem.border is not None
            columns += [problem.area, problem.perimeter]
            self._pairs = np.vstack([problem.edges, problem.seams]).astype(np.int32, order="C")
            self._border = np.concatenate([problem.border, problem.seam_border])
        self._columns = np.column_stack(columns).astype(np.float64, order="C")

    def measure(self, plans: Ints) -> tuple[Floats, dict[ZoneFigure, Floats], Floats]:
        """Plans × goals; each figure as plans × zones; and each zone's sum of `signs`."""
        sums = np.zeros((len(plans), self.zones, self._columns.shape[1]))
        add_up(plans, self._columns, self._pairs, self._border, sums)
        figures = self._zone_figures(plans, sums[:, :, 1:])
        return self._scores(plans, figures), figures, sums[:, :, 0].copy()

    def _zone_figures(self, plans: Ints, sums: Floats) -> dict[ZoneFigure, Floats]:
        problem, columns = self.problem, iter(np.moveaxis(sums, 2, 0))
        found = {ZoneFigure(UNITS, UNITS): next(columns)}
        found |= {ZoneFigure(LOAD, load.name): next(columns) for load in problem.loads}
        for tally in problem.tallies:
            part = next(columns)
            if tally.whole is not None:
                part = part / np.where((whole := next(columns)) > 0, whole, np.nan)
            found[ZoneFigure(TALLY, tally.text)] = part
        if travel.has_homes(problem):
            ways = [travel.zone_travel(problem, plan) for plan in plans]
            found |= {ZoneFigure(TALLY, n): np.array([way[n] for way in ways]) for n in ways[0]}
        if problem.area is not None and problem.perimeter is not None:
            area, perimeter = columns
            covers = {"polsby-popper": perimeter.clip(0) ** 2 / (4 * np.pi)}
            if self._covers:
                areas = np.moveaxis(self._covers.areas(plans, self.zones), 2, 0)
                covers |= dict(zip(_COVERS, areas, strict=True))
            found |= {ZoneFigure(SHAPE, name): fill(area, each) for name, each in covers.items()}
        return found

    def _scores(self, plans: Ints, figures: dict[ZoneFigure, Floats]) -> Floats:
        instance, problem = self._instance, self.problem
        measures = instance.measure(plans.take(self._unit_of, axis=1), self.zones)
        target = problem.bounds(self.zones).target[:, 0]
        known = {score.goal: score.values(measures, target) for score in instance.objectives}
        scores = np.full((len(plans), len(self.goals)), np.nan)
        for goal, column in zip(self.goals, scores.T, strict=True):
            if goal.of_loads:
                loads = figures[ZoneFigure(LOAD, problem.loads[0].name)]
                column[:] = goal.of_loads(loads, problem.facts(self.zones))
            elif goal.name in _COVERS and not goal.custom:
                column[:] = figures[ZoneFigure(SHAPE, goal.name)].mean(axis=1)
            elif goal in known:
                column[:] = known[goal]
            for row in np.flatnonzero(~np.isfinite(column)):
                column[row] = plain_score(goal, problem, plans[row])
        return scores
