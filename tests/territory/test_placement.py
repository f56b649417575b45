"""Streets between blocks, stray points, and coordinates that contradict their CRS."""

import numpy as np
import pytest
import shapely
from pyproj import CRS
from shapely import box

from districting import read
from districting.errors import InputError
from tests.territory.made import edges, grid_edges, layer, noted, said, squares


def kinds(territory):
    return [note.kind for note in territory.notes]


@pytest.mark.parametrize(("block", "street"), [(100, 20), (60, 4), (80, 35), (400, 30)])
@pytest.mark.parametrize("crs", [32615, 4326])
def test_blocks_are_neighbours_across_their_streets(block, street, crs):
    blocks = layer(squares(4, block + street, -street / 2)).to_crs(crs)
    territory = read(blocks)
    assert edges(territory) == grid_edges(4)
    assert territory.border == pytest.approx(block, rel=0.001)
    assert territory.outer.sum() == 12
    assert kinds(territory) == ["streets"]
    assert "snap=" in said(territory)


def test_avenues_are_crossed_too_and_parcels_keep_their_own_borders():
    corners = [(x * 130, y * 115) for y in range(3) for x in range(3)]
    parcels = [box(x + dx, y, x + dx + 50, y + 100) for x, y in corners for dx in (0, 50)]
    along = {(row, row + 1) for row in range(18) if row % 6 < 5}
    assert edges(read(layer(parcels))) == along | {(row, row + 6) for row in range(12)}


def test_streets_stay_open_when_asked():
    blocks = layer(squares(4, 120, -10))
    assert len(read(blocks, snap=1).bridges) == len(read(blocks, contiguity="strict").bridges) == 15
    kept = read(blocks, islands="keep")
    assert not edges(kept)
    assert "snap=50 joins them" in said(kept)


def test_an_archipelago_is_not_a_town():
    territory = read(layer(squares(4, 1000, -300)))
    assert (kinds(territory), len(territory.bridges)) == (["islands"], 15)


def stores(size=0.05, centre=(-73.2, 41.2)):
    return np.random.default_rng(0).uniform(-size, size, (40, 2)) + centre


def points(xy, crs=4326):
    return layer(shapely.points(xy), crs, origin=0)


@pytest.mark.parametrize("size", [0.05, 9])
@pytest.mark.parametrize("slip", [(0, 0), (41.2, -73.2), (73.2, 41.2), (-73.2, -41.2)])
def test_a_stray_point_is_named(size, slip):
    xy = stores(size)
    xy[7] = slip
    assert noted(read(points(xy), id="code"), "stray") == ("007",)


def test_many_points_at_zero_and_strays_in_metres():
    xy = stores()
    xy[:25] = 0
    assert len(noted(read(points(xy)), "stray")) == 25
    xy = stores(3000, (500_000, 4_600_000))
    xy[3, 1] = 460_000
    assert noted(read(points(xy, 32615)), "stray") == ("3",)


@pytest.mark.parametrize("centre", [(-73.2, 41.2), (180, -17), (0, 0)])
def test_a_town_with_its_countryside_has_no_strays(centre):
    xy = np.vstack([stores(0.02, centre), stores(0.6, centre)[:20]])
    xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
    assert kinds(read(points(xy))) == ["points"]


def test_a_position_that_does_not_exist_is_refused_by_id():
    xy = stores()
    xy[7] = 0, 99.999999
    with pytest.raises(InputError, match=r"exist: 007\..*latitude 99\.999999"):
        read(points(xy), id="code")


def swapped(units):
    return units.set_geometry(
        shapely.transform(units.geometry.values, lambda xy: xy[:, ::-1]), crs=units.crs
    )


TOWN = layer(squares(3), 32618)


@pytest.mark.parametrize(
    ("units", "doubt"),
    [
        (TOWN.to_crs(4326).set_crs(32618, allow_override=True), "look like degrees"),
        (TOWN.to_crs(4326).set_crs(3857, allow_override=True), "crs='EPSG:4326'"),
        (swapped(TOWN), "may be swapped"),
        (swapped(TOWN.to_crs(4269)), "may be swapped"),
        (swapped(TOWN.to_crs(4326)), "Antarctica"),
        (TOWN.set_crs(27700, allow_override=True), "far outside"),
        (TOWN.set_crs(CRS(27700).to_wkt("WKT1_ESRI"), allow_override=True), "far outside"),
    ],
)
def test_coordinates_that_contradict_their_crs(units, doubt):
    assert doubt in said(read(units))


@pytest.mark.parametrize(
    ("crs", "origin"),
    [
        (32617, (-75, 41)),
        (4269, (-150, 61)),
        (3832, (-175, -20)),
        (27572, (2, 48)),
        (3031, (0, -80)),
    ],
)
def test_a_crs_in_or_near_its_area_is_not_doubted(crs, origin):
    assert not read(layer(squares(2, 0.01), 4326, origin=origin).to_crs(crs)).notes


def test_metres_or_swapped_degrees_that_cannot_be_degrees_get_their_own_remedy():
    with pytest.raises(InputError, match="metres or feet"):
        read(TOWN.set_crs(4326, allow_override=True))
    with pytest.raises(InputError, match="Latitude seems to come first"):
        read(swapped(layer(squares(3)).to_crs(4326)))
