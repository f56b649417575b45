"""How far each unit is from each zone's home: by a table of costs, or else in a straight line."""

from dataclasses import dataclass

import numpy as np

from districting.arrays import Bools, Floats, Ints
from districting.model.problem import Problem
from districting.model.sites import KM_PER_METRE, Candidates
from districting.model.zones import zone_count, zone_sums

# Entries of `Problem.inputs`, each there only if it is needed. The costs are units × zones, and
# infinite for a pair that is out of reach. The homes are zones × 2, on the plane of `Problem.xy`.
COSTS, HOMES, UNIT = "travel_costs", "home_xy", "travel_unit"
MEAN, LONGEST = "mean-travel", "longest-travel"


def has_homes(problem: Problem) -> bool:
    """Whether travel can be measured to every zone."""
    if problem.candidates is not None:
        return True
    if problem.zone_specs is None:
        return False
    if HOMES in problem.inputs and COSTS not in problem.inputs:
        return not np.isnan(problem.inputs[HOMES]).any()
    placed = problem.xy is not None and (problem.zone_specs.homes >= 0).all()
    return COSTS in problem.inputs or bool(placed)


def is_given(problem: Problem) -> bool:
    """Whether it rests on more than home units."""
    return COSTS in problem.inputs or HOMES in problem.inputs or problem.candidates is not None


def radius_of(problem: Problem) -> float:
    """The longest trip that is allowed."""
    bounds = (each for each in problem.requirements if not each.goal.custom)
    return next((each.most for each in bounds if each.goal.name == LONGEST), np.inf)


def reach_of(score: str) -> float:
    """The 15 of `covered:15`."""
    return float(score.partition(":")[2])


def in_reach(ways: Floats, reach: float) -> Bools:
    """It gives way by as much as a `Requirement` does."""
    return ways <= min(reach + 1e-12 + 1e-12 * reach, 1e300)


def unit_of(problem: Problem) -> str:
    return problem.inputs.get(UNIT, "km")


def home_xy(problem: Problem) -> Floats:
    if HOMES in problem.inputs:
        return problem.inputs[HOMES]
    assert problem.xy is not None and problem.zone_specs is not None
    return problem.xy[problem.zone_specs.homes]


def scale_of(problem: Problem) -> float:
    """From `Ways.raw` to the unit that is shown."""
    return 1.0 if COSTS in problem.inputs else KM_PER_METRE


@dataclass(frozen=True, eq=False)
class Ways:
    """From the units to the zones' homes: `costs`, or else lines from `xy` to `homes`."""

    unit: str
    load: Floats
    costs: Floats | None = None
    xy: Floats | None = None
    homes: Floats | None = None
    # Each zone's column of the costs, where plans share those of all candidates.
    columns: Ints | None = None

    @classmethod
    def to_sites(
        cls, candidates: Candidates, sites: Ints, load: Floats, xy: Floats | None
    ) -> "Ways":
        if candidates.costs is not None:
            return cls(candidates.unit, load, candidates.costs.T, columns=sites)
        return cls(candidates.unit, load, None, xy, candidates.xy[sites])

    @classmethod
    def of(cls, problem: Problem) -> "Ways":
        if problem.candidates and problem.zone_specs and problem.zone_specs.facts.site is not None:
            return cls.to_sites(
                problem.candidates, problem.zone_specs.facts.site, problem.load, problem.xy
            )
        if COSTS in problem.inputs:
            return cls(unit_of(problem), problem.load, problem.inputs[COSTS])
        return cls(unit_of(problem), problem.load, None, problem.xy, home_xy(problem))

    def raw(self, plan: Ints) -> Floats:
        """Each unit's cost or metres to its zone's home; NaN where it has no zone with a home."""
        found = np.full(len(plan), np.nan)
        if self.costs is not None:
            columns = np.arange(self.costs.shape[1]) if self.columns is None else self.columns
            rows = np.flatnonzero((plan >= 0) & (plan < len(columns)))
            found[rows] = self.costs[rows, columns[plan[rows]]]
        else:
            assert self.xy is not None and self.homes is not None
            rows = np.flatnonzero((plan >= 0) & (plan < len(self.homes)))
            found[rows] = np.hypot(*(self.xy[rows] - self.homes[plan[rows]]).T)
        return found

    def trips(self, plan: Ints) -> Floats:
        """In `unit`. A unit with no load makes no trip, and has NaN."""
        scale = KM_PER_METRE if self.costs is None else 1.0
        return np.where(self.load > 0, self.raw(plan) * scale, np.nan)


def trips(problem: Problem, plan: Ints) -> Floats:
    return Ways.of(problem).trips(plan)


def nearest_homes(problem: Problem) -> Ints:
    """The plan with the least travel, whatever it breaks."""
    if COSTS in problem.inputs:
        return problem.inputs[COSTS].argmin(axis=1)
    from scipy.spatial import KDTree

    return KDTree(home_xy(problem)).query(problem.xy)[1]


def tally_name(score: str, unit: str) -> str:
    return f"{score} ({unit})"


def zone_travel(problem: Problem, plan: Ints) -> dict[str, Floats]:
    """Each zone's mean and longest trip, under names that give their unit."""
    way, zones = trips(problem, plan), zone_count(plan)
    made = np.isfinite(way)
    zone, way, load = plan[made], way[made], problem.load[made]
    held, longest = zone_sums(zone, load, zones), np.full(zones, np.nan)
    np.fmax.at(longest, zone, way)
    mean = zone_sums(zone, load * way, zones) / np.where(held > 0, held, np.nan)
    return {
        tally_name(MEAN, unit_of(problem)): mean,
        tally_name(LONGEST, unit_of(problem)): longest,
    }
