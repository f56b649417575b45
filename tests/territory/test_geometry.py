"""Repairs, coordinate systems and points."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from scipy.spatial import Delaunay
from shapely import LineString, Point, Polygon, box

from districting import pairs, read
from districting.errors import InputError
from tests.territory.made import borders, edges, grid_edges, layer, noted, said, squares, written

BOWTIE = Polygon([(1000, 0), (2000, 1000), (2000, 0), (1000, 1000)])
SPIKED = Polygon([(1000, 0), (2000, 0), (3000, 0), (2000, 0), (2000, 1000), (1000, 1000)])
COLLECTION = shapely.GeometryCollection(
    [
        shapely.GeometryCollection([box(1000, 0, 2000, 1000), Point(9, 9)]),
        LineString([(0, 0), (-500, 0)]),
    ]
)


@pytest.mark.parametrize(("shape", "area"), [(BOWTIE, 5e5), (SPIKED, 1e6), (COLLECTION, 1e6)])
def test_repairs_keep_the_polygons_and_leave_the_input_alone(shape, area):
    units = layer([box(0, 0, 1000, 1000), shape])
    before = units.copy(deep=True)
    territory = read(units, id="code")
    assert noted(territory, "repaired") == ("001",)
    assert territory.area.tolist() == [1e6, area]
    assert borders(territory) == {(0, 1): 1000}
    for shapes in (territory.shapes, territory.geometry):
        assert shapes.is_valid.all()
        assert shapes.geom_type.str.endswith("Polygon").all()
    pd.testing.assert_frame_equal(units.to_wkb(), before.to_wkb())


def test_a_polygon_that_only_projection_breaks_is_repaired():
    # The notch ends a metre above the southern side, which is straightened past it.
    notched = Polygon([(0, 0), (0.4, 0), (0.4, 0.3), (0.2, 0.00001), (0, 0.3)])
    units = layer([notched], 4326, origin=[10, 60])
    territory = read(units)
    assert units.is_valid.all()
    assert noted(territory, "repaired") == ("0",)
    assert territory.shapes.is_valid.all()


_CORNERS = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=7)


@settings(max_examples=150)
@given(st.lists(_CORNERS, min_size=1, max_size=6), st.sampled_from([32615, 4326]))
def test_any_scribble_gives_a_sound_territory_or_a_message(outlines, crs):
    shapes = [Polygon([*corners, corners[0]]) for corners in outlines]
    try:
        territory = read(layer(shapes, crs, origin=[10, 40]))
    except InputError as error:
        assert "no area" in str(error)
        return
    assert territory.shapes.is_valid.all()
    assert pairs.components(len(shapes), territory.edges).max() == 0
    shared = pairs.sums(territory.edges.ravel(), territory.border.repeat(2), len(shapes))
    assert (territory.border >= 0).all()
    assert (shared <= territory.perimeter * (1 + 1e-6)).all()


def test_heights_are_ignored():
    units = layer(squares(3))
    units.geometry = units.force_3d(np.arange(9) * 500)
    territory = read(units)
    assert borders(territory) == dict.fromkeys(grid_edges(3), 1000)
    assert territory.geometry.has_z.all()
    assert noted(territory, "heights") == ()


@pytest.mark.parametrize(
    ("shape", "fault"),
    [
        (None, "missing for 001"),
        (Polygon(), "missing for 001"),
        (Point(5, 5), "no area: 001"),
        (LineString([(0, 0), (5, 5)]), "no area: 001"),
        (Polygon([(0, 0), (5, 5), (9, 9)]), "no area: 001"),
        (Polygon([(0, 0), (np.inf, 5), (9, 0)]), "missing for 001"),
    ],
)
def test_a_unit_without_a_shape_is_refused_by_id(shape, fault):
    with pytest.raises(InputError, match=f"{fault}.*remove their rows"):
        read(layer([box(0, 0, 9, 9), shape]), id="code")


@pytest.mark.parametrize(
    "crs",
    [
        4326,
        4269,
        3857,
        3417,
        5070,
        4807,
        "EPSG:4326+5773",
        "+proj=aeqd +lat_0=41 +lon_0=-93 +units=km",
    ],
)
def test_lengths_are_metres_in_every_crs(crs):
    territory = read(layer(squares(3)).to_crs(crs))
    assert borders(territory) == pytest.approx(dict.fromkeys(grid_edges(3), 1000), rel=0.01)
    assert territory.area == pytest.approx(1e6, rel=0.002)
    assert territory.geometry.crs == crs


@pytest.mark.parametrize(
    ("west", "south", "size"), [(-125, 25, 10), (20, -35, 9), (-180, 61, 4), (170, -20, 5)]
)
def test_areas_are_true_across_a_continent(west, south, size):
    units = layer(squares(5, size), 4326, origin=[west, south])
    territory = read(units, islands="error")
    true = [
        Geod(ellps="WGS84").geometry_area_perimeter(s.segmentize(0.1))[0] for s in units.geometry
    ]
    assert edges(territory) == grid_edges(5)
    assert territory.area == pytest.approx(np.abs(true), rel=0.002)


def test_the_whole_globe_is_read_with_a_warning():
    cells = [box(x, y, x + 60, y + 60) for y in (-90, -30, 30) for x in range(-180, 180, 60)]
    territory = read(layer(cells, 4326, origin=0), islands="error")
    assert territory.area.sum() == pytest.approx(5.10e14, rel=0.002)
    assert "spans the globe" in said(territory)


@pytest.mark.parametrize(
    "middle",
    [
        Polygon([(179.9, 0), (-179.9, 0), (-179.9, 0.2), (179.9, 0.2)]),
        shapely.MultiPolygon([box(179.9, 0, 180, 0.2), box(-180, 0, -179.9, 0.2)]),
    ],
    ids=["jumping", "halved"],
)
def test_across_the_antimeridian(middle):
    row = [box(179.7, 0, 179.9, 0.2), middle, box(-179.9, 0, -179.7, 0.2)]
    territory = read(layer(row, 4326, origin=[0, -17]))
    assert edges(territory) == {(0, 1), (1, 2)}
    assert territory.perimeter == pytest.approx(86_900, rel=0.002)
    assert not territory.notes


def test_with_no_crs_the_assumption_is_stated():
    metres = layer(squares(2), None)
    degrees = layer(squares(2)).to_crs(4326).set_crs(None, allow_override=True)
    for units, assumed in ((metres, "metres"), (degrees, "longitude and latitude")):
        assert assumed in said(read(units))
        assert read(units).border == pytest.approx(1000)
    in_feet = read(layer(squares(2), None, origin=[4_900_000, 3_500_000]), crs=3417)
    assert in_feet.border == pytest.approx(304.8, rel=0.01)
    assert in_feet.geometry.crs == 3417
    assert not in_feet.notes


def test_a_wrong_crs_is_refused_and_can_be_overridden():
    mislabelled = layer(squares(2), 4326)
    with pytest.raises(InputError, match="crs="):
        read(mislabelled)
    with pytest.raises(InputError, match="not a known coordinate system"):
        read(mislabelled, crs="EPSG:banana")
    assert "(crs=)" in said(read(mislabelled, crs=32615))


def test_points_have_the_neighbours_of_their_voronoi_cells():
    xy = np.random.default_rng(1).uniform(0, 5000, (80, 2))
    territory = read(layer(shapely.points(xy)), islands="error")
    corners = np.sort(Delaunay(xy).simplices)
    delaunay = {(a, b) for i, j, k in corners.tolist() for a, b in ((i, j), (j, k), (i, k))}
    # Cells on the rim may meet only beyond it.
    assert all(territory.outer[[*edge]].all() for edge in delaunay - edges(territory))
    assert edges(territory) <= delaunay
    assert territory.shapes.contains(territory.geometry).all()
    assert territory.area.sum() == pytest.approx(territory.shapes.union_all().area)


@pytest.mark.parametrize("crs", [32615, 4326])
def test_a_lattice_of_points_is_a_grid(crs):
    points = layer(shapely.centroid(squares())).to_crs(crs)
    assert edges(read(points, islands="error")) == grid_edges()


@pytest.mark.parametrize(
    ("xy", "coincident"),
    [
        ([(0, 0)], 0),
        ([(0, 0), (9, 9)], 0),
        ([(x, x) for x in range(0, 500, 100)], 0),
        ([(0, 0)] * 4, 4),
        ([(0, 0), (0, 0), (900, 0), (0, 900), (900, 900), (900, 900.00001)], 4),
        ([(500, 400)] * 300 + [(0, 0), (900, 0), (0, 900), (900, 900)], 300),
    ],
)
def test_few_collinear_and_coincident_points(xy, coincident):
    territory = read(layer(shapely.points(xy)), islands="error")
    assert (territory.area > 0).all()
    assert territory.area.sum() == pytest.approx(territory.shapes.union_all().area)
    assert not coincident or len(noted(territory, "coincident")) == coincident


@pytest.mark.parametrize(
    "content",
    [
        "zip,Longitude,Latitude,n\n01,-93.125,41.500,5\n02,-93.250,41.500,6\n",
        "Stores\nzip;lat;lng;n\n01;41,500;-93,125;5\n02;41,500;-93,250;6\n",
        'zip,n,WKT\n01,5,"POINT (-93.125 41.5)"\n02,6,"POINT (-93.25 41.5)"\n',
    ],
)
def test_a_table_of_points(tmp_path, content):
    territory = read(written(tmp_path / "stores.csv", content), id="zip")
    assert territory.ids.tolist() == ["01", "02"]
    assert territory.table["n"].tolist() == [5, 6]
    assert np.hypot(*np.diff(territory.xy, axis=0)[0]) == pytest.approx(10_438, rel=0.001)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("id,lon,lat,pop\na,1,2,5\nb,,,6\n", "missing for b"),
        ("id,lon,lat\na,41,-93\nb,42,-94\n", "swap"),
        ("id,lon,lat\na,1,2\nb,east,2\n", r"line 3 \(east\)"),
        ("id,n\na,1\n", "no coordinates"),
    ],
)
def test_a_faulty_table_of_points(tmp_path, content, fault):
    with pytest.raises(InputError, match=fault):
        read(written(tmp_path / "stores.csv", content), id="id")


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 7, 2, 0]),
        pd.Index(list("dcba"), name="letter"),
        pd.Index(list("dcba"), name="code"),
        pd.MultiIndex.from_product([["a", "b"], [1, 2]], names=["letter", None]),
    ],
)
def test_any_index_works(index):
    units = layer(squares(2)).rename_geometry("outline").set_axis(index)
    units["centre"] = units.centroid
    territory = read(units, id="code")
    assert territory.ids.tolist() == ["000", "001", "002", "003"]
    assert edges(territory) == grid_edges(2)
    assert territory.table.index.equals(pd.RangeIndex(4))
    assert "centre" not in territory.table


def test_ids_may_come_from_the_index_or_be_row_numbers():
    assert read(layer(squares(2)).set_index("code"), id="code").ids[1] == "001"
    numbered = read(gpd.GeoSeries(squares(2)))
    assert (numbered.id_column, numbered.ids.tolist()) == ("unit", ["0", "1", "2", "3"])


def test_a_layer_in_the_plane_of_another_territory_is_read():
    units = layer(squares(2)).to_crs(ProjectedCRS(UTMConversion(15)))
    assert len(read(units).edges) == 4
