"""Zones' numbers follow the map, a column, or the zones that they lie in."""

from dataclasses import replace

import numpy as np
import pytest

import districting
from districting.build.numbering import renumbered
from tests.api.layers import grid, problem_of

# The grid's rows run from south to north, and these pictures from north to south.
QUARTERS = "aabb aabb ccdd ccdd"
STRIPS = "abcd abcd efgh efgh"


def labels(picture):
    return np.unique(list("".join(picture.split()[::-1])), return_inverse=True)[1]


@pytest.fixture(scope="module")
def town():
    rank = [f"P{n}" for n in np.arange(16).reshape(4, 4).T.ravel()[::-1]]
    return districting.read(grid(4, 4, precinct=rank), id="id")


@pytest.mark.parametrize(
    "picture", [QUARTERS, STRIPS, "aaaa bbbb cccc dddd", "abcd efgh ijkl mnop"]
)
@pytest.mark.parametrize("polygons", [True, False])
def test_zones_are_numbered_as_a_page_is_read(town, picture, polygons):
    wanted = labels(picture)
    problem = problem_of(town, zones=int(wanted.max()) + 1, tolerance="none")
    problem = problem if polygons else replace(problem, area=None)
    shuffled = np.random.default_rng(0).permutation(wanted.max() + 1)[wanted]
    assert renumbered(problem, shuffled).tolist() == wanted.tolist()


@pytest.mark.parametrize(
    ("by", "picture"),
    [
        ("north", "baaa bccd bccd eeee"),
        ("WEST", "addd accc accc bbbb"),
        # P0 is in the north-east, and P10 comes after P2.
        ("precinct", "eaaa eddb eddb cccc"),
    ],
)
def test_by_a_side_or_a_column(town, by, picture):
    zones = len(set(picture) - {" "})
    problem = problem_of(town, zones=zones, tolerance="none", number_by=by)
    found = renumbered(problem, zones - 1 - labels(picture))
    if by == "WEST":
        centres = [town.xy[found == zone, 0].mean() for zone in range(zones)]
        assert centres == sorted(centres)
    elif by == "north":
        centres = [town.xy[found == zone, 1].mean().round(-1) for zone in range(zones)]
        assert centres == sorted(centres, reverse=True)
    else:
        assert found.tolist() == labels(picture).tolist()


def test_a_starts_numbers_win(town):
    start = 4 - labels(QUARTERS)
    problem = problem_of(town, start=start, number_by="north")
    assert (renumbered(problem, labels(QUARTERS)) + 1).tolist() == start.tolist()


def test_a_wrong_word_is_refused(town):
    with pytest.raises(districting.InputError, match="Did you mean north") as caught:
        problem_of(town, zones=2, number_by="nort")
    assert caught.value.field == "number_by"


def test_nested_zones_follow_their_parents_which_do_not_sort_as_text():
    senate = np.repeat(np.random.default_rng(0).permutation(12) + 1, 2)
    state = districting.read(grid(12, 2, senate=senate))
    result = districting.partition(state, zones=24, within="senate", generations=1, workers=1)
    assert result.plans["plan_1"].tolist() == (2 * senate - np.tile([1, 0], 12)).tolist()
    assert result.zones["region"].tolist() == [str(1 + zone // 2) for zone in range(24)]


def test_regions_with_names_and_a_users_own_objective_follow_the_map(town):
    def corners(plan):
        return float(plan[0] != plan[4]) + float(plan[12] != plan[8])

    sides = np.tile(["West", "West", "East", "East"], 4)
    regional = districting.partition(town, zones=2, within=sides, generations=1, workers=1)
    assert regional.plans["plan_1"].tolist() == [1, 1, 2, 2] * 4
    own = districting.partition(
        town, zones=4, objectives=corners, number_by="precinct", generations=1, workers=1
    )
    firsts = town.table["precinct"].str[1:].astype(int).groupby(own.plans["plan_1"]).min()
    assert firsts.is_monotonic_increasing
