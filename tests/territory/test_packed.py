"""Shapes held as arrays, against shapely's own."""

import pickle
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import districting
from districting import memory
from districting.display.arcs import Arcs, unit_arcs
from districting.page import topology
from districting.territory import packed
from districting.territory.geometry import segments
from districting.territory.packed import Packed, Rings
from tests.territory.made import borders, grid_edges, layer, squares

RING = (
    shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 2, 2)).difference(shapely.box(4, 4, 5, 6))
)
KINDS = np.array(
    [
        shapely.box(0, 0, 1, 1),
        RING,
        shapely.Polygon(),
        shapely.MultiPolygon([shapely.box(-3, -3, -2, -2), RING]),
        shapely.MultiPolygon([shapely.box(0, 0, 1, 2, ccw=False)]),
    ]
)


def test_any_rows_come_back_as_they_were():
    rng = np.random.default_rng(0)
    polygons = KINDS[rng.integers(len(KINDS), size=9000)]
    held = Packed(Rings.of(polygons))
    for rows in (slice(None), slice(5, 5), rng.integers(9000, size=50), rng.random(9000) < 0.1):
        assert shapely.to_wkb(held[rows]).tolist() == shapely.to_wkb(polygons[rows]).tolist()
    assert held.as_wkb().tolist() == shapely.to_wkb(polygons).tolist()
    assert held.measures.area.tolist() == shapely.area(polygons).tolist()
    assert held.extent.tolist() == shapely.total_bounds(polygons).tolist()
    rows = np.array([8999, 3, 4096])
    polygons[rows] = shapely.box(0, 0, 7, rows + 1)
    assert shapely.equals_identical(held.replaced(rows, polygons[rows])[:], polygons).all()


@pytest.mark.parametrize("odd", [shapely.force_3d(KINDS[0], 2), shapely.GeometryCollection([RING])])
def test_what_arrays_cannot_hold_is_not_packed(monkeypatch, odd):
    monkeypatch.setattr(packed, "_LEAST_PACKED", 0)
    assert Packed(gpd.GeoSeries([RING, odd])).compacted()[1:][0].wkb == odd.wkb


def test_borders_are_the_same_when_short_hashes_collide(monkeypatch):
    frame = layer([each.reverse() if row % 3 else each for row, each in enumerate(squares(12))])
    usual, hashes = districting.read(frame), segments.Matching._hashes
    # All but three of the bits that are sorted first are lost.
    mask = np.uint64(7 << 61 | 1023)
    monkeypatch.setattr(segments.Matching, "_hashes", lambda *given: hashes(*given) & mask)
    monkeypatch.setattr(segments, "_CACHED", 50)
    units, lengths, _ = segments.match_segments(usual.packed_shapes.rings)
    assert len(grid_edges(12)) * 0.8 < len(units) and set(lengths) == {1000}
    assert set(map(tuple, units.tolist())) <= grid_edges(12)
    assert borders(districting.read(frame)) == pytest.approx(borders(usual))


def test_chunks_whose_sides_all_belong_to_earlier_ones(monkeypatch):
    monkeypatch.setattr(segments, "_CACHED_UNITS", 1)
    middle_last = np.array(squares(3))[[0, 1, 2, 3, 8, 5, 6, 7, 4]]
    territory = districting.read(layer(middle_last))
    assert len(territory.edges) == 12
    assert shapely.length(unit_arcs(territory).lines).sum() == pytest.approx(24_000)


def test_arcs_are_simplified_as_shapely_does():
    rng = np.random.default_rng(0)
    points = np.cumsum(rng.normal([1, 0], [0.8, 0.3], (400, 2)), axis=0)
    first = rng.integers(10, 390, 300)
    last = first + rng.choice([-9, -3, -1, 1, 2, 6], 300)
    arcs, tolerance = Arcs(points, first, last, first, first), rng.random(300)
    truth = shapely.simplify(arcs.lines, tolerance, preserve_topology=False)
    assert shapely.equals_identical(arcs.within(tolerance).lines, truth).all()
    assert (
        shapely.get_coordinates(shapely.get_point(arcs.lines, 0)).tolist() == points[first].tolist()
    )


def test_a_large_run_never_makes_all_its_shapes(monkeypatch, tmp_path):
    shapes = [*squares(8), shapely.box(9000, 0, 9500, 500), shapely.box(200, 200, 400, 400)]
    frame = layer(shapes, precinct=np.arange(66) // 4).to_crs(4326)
    options = {"zones": 2, "keep_together": "precinct", "generations": 2, "tolerance": "20%"}
    usual = districting.partition(districting.read(frame, id="code"), **options)
    monkeypatch.setattr(packed, "_LEAST_PACKED", 0)
    monkeypatch.setattr(memory, "MANY_UNITS", 0)
    monkeypatch.setattr(topology, "MOST_UNITS_DRAWN", 40)
    result = districting.partition(districting.read(frame, id="code"), **options)
    result.save(tmp_path)
    loaded = districting.load(tmp_path).territory
    for territory in (result.territory, loaded):
        assert "series" not in vars(territory.packed_geometry) | vars(territory.packed_shapes)
        assert territory.fingerprint == usual.territory.fingerprint and len(territory.bridges) == 1
        assert territory.geometry.geom_equals_exact(frame.geometry, 0).all()
        assert territory.shapes.geom_equals_exact(usual.territory.shapes, 0).all()
    assert result.plans.equals(usual.plans) and (tmp_path / "map.html").exists()


def test_a_territory_is_still_given_geometry_and_shapes_by_those_names():
    read = districting.read(layer(squares(2)))
    moved = replace(read, geometry=read.geometry.translate(5), shapes=None)
    assert (
        moved.shapes is None and moved.geometry.bounds.minx[0] == read.geometry.bounds.minx[0] + 5
    )
    made = districting.Territory(read.ids, "unit", read.table, read.edges, shapes=read.shapes)
    assert pickle.loads(pickle.dumps(made)).shapes.equals(read.shapes) and made.geometry is None
