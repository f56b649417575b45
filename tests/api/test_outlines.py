"""Plans that are matched by place."""

import numpy as np
import pytest
from shapely import box

from districting import InputError, read
from districting.build.options.regions import read_regions
from districting.build.plans.reading import read_plan
from tests.results import made
from tests.territory.made import layer, squares

COARSE = layer(squares(2, 2000), ward=["West", "East"] * 2)
FINE = layer(squares(4), ward=["West", "West", "East", "East"] * 4)
SIDES = [box(0, 0, 2300, 4000), box(2300, 0, 4000, 4000)]


def zones(plan):
    return np.array([*plan.zone_names, ""])[plan.labels].tolist()


def outlines(shapes=SIDES, **columns):
    return layer(shapes, **columns).drop(columns="code")


@pytest.fixture(scope="module")
def fine():
    return read(FINE)


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ({"NAME": ["West", "East"], "pop": [5, 5]}, ("West", "East")),
        # These would pass for the units' row numbers.
        ({"id": [1, 2], "pop": [5, 5]}, ("1", "2")),
        ({"GEOID": ["0901", "0902"], "CD118FP": ["7", "8"]}, ("7", "8")),
        ({}, ("1", "2")),
    ],
)
def test_outlines_in_another_crs(fine, tmp_path, columns, names):
    drawn = outlines(**columns).to_crs(4326)
    drawn.to_file(tmp_path / "wards.gpkg")
    for spec in (tmp_path / "wards.gpkg", drawn):
        plan = read_plan(fine, spec)
        assert zones(plan) == [names[0], names[0], names[1], names[1]] * 4
        assert any(
            "Cut by" in note and "(4 units)" in note and "(30%)" in note for note in plan.notes
        )


def test_a_plan_on_blocks_is_one_on_precincts_and_the_reverse(tmp_path):
    # Both layers have the ids 000 to 003.
    for theirs, ours in ((FINE, COARSE), (COARSE, FINE)):
        theirs.to_file(tmp_path / "plan.geojson")
        plan = read_plan(read(ours, id="code"), f"{tmp_path}/plan.geojson:ward")
        assert zones(plan) == ours["ward"].tolist()


def test_most_of_a_unit_is_summed_over_a_zones_polygons():
    strips = [box(0, 0, 600, 4000), box(600, 0, 1400, 4000), box(1400, 0, 4000, 4000)]
    plan = read_plan(read(COARSE), outlines(strips, zone=["A", "B", "A"]))
    assert zones(plan) == ["A"] * 4 and "get no unit, and are left out: B." in plan.notes[-1]


def test_a_layer_with_our_ids_is_matched_by_them():
    territory = read(FINE, id="code")
    misplaced = FINE.set_geometry(FINE.geometry.to_numpy()[::-1])
    assert zones(read_plan(territory, misplaced)) == FINE["ward"].tolist()
    part = read_plan(territory, FINE.iloc[2:6])
    assert zones(part)[:7] == ["", "", "East", "East", "West", "West", ""]
    assert not any("by place" in note for note in part.notes)


def test_dissolved_frames_series_and_point_units(fine):
    dissolved = FINE.dissolve("ward")
    for territory in (fine, read(FINE.set_geometry(FINE.centroid))):
        for spec in (dissolved, dissolved.geometry):
            assert zones(read_plan(territory, spec)) == FINE["ward"].tolist()
    assert read_regions(fine, dissolved).names == ("East", "West")


def test_units_outside_and_outlines_elsewhere(fine):
    plan = read_plan(fine, outlines([box(0, 0, 3001, 4000)], name=["All"]))
    assert zones(plan) == ["All", "All", "All", ""] * 4 and "In no zone" in plan.notes[-1]
    with pytest.raises(InputError, match="nor outlines that lie on it"):
        read_plan(fine, outlines([box(9e4, 0, 1e5, 9)], name=["Far"]).set_index("name"))
    with pytest.raises(InputError, match="several columns that could hold the zones"):
        read_plan(read(COARSE), FINE.drop(columns="code").assign(CD=1))


@pytest.mark.parametrize("id", ["code", None])
def test_a_run_on_other_units(tmp_path, id):
    blocks = made.squares()
    result = made.result_of(read(blocks, id=id))
    result.save(tmp_path / "run", map=False)
    quarters = blocks.dissolve(made.ROW // 2 * 2 + made.COLUMN // 2)[["geometry"]]
    precincts = read(quarters.assign(code=list("abcd")), id=id)
    for spec in (result, tmp_path / "run"):
        assert read_plan(precincts, spec).labels.tolist() == [0, 1, 0, 1]
