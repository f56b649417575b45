"""The PNG and SVG figure."""

import io
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import shapely
from PIL import Image

from districting.display.colours import zone_colours
from districting.exports.figure import draw_plan, save_figure
from tests.page.made import UTM, grid, same_partition, scattered_zones, six_by_six_plans, squares


def saved(figure, format):
    save_figure(figure, file := io.BytesIO(), format)
    return file.getvalue()


def colours_at(figure, xy):
    pixels = np.asarray(Image.open(io.BytesIO(saved(figure, "png"))))
    across, up = (figure.axes[0].transData + figure.transFigure.inverted()).transform(xy).T
    height, width, _ = pixels.shape
    rows, columns = ((1 - up) * height).astype(int), (across * width).astype(int)
    return [tuple(colour) for colour in pixels[rows, columns].tolist()]


@pytest.mark.parametrize("as_points", [False, True])
def test_each_unit_has_its_zones_colour(as_points):
    shapes = gpd.GeoSeries(squares(6, 6), crs=UTM)
    labels = six_by_six_plans()["steps"]
    labels[0] = -1
    figure = draw_plan(shapes.centroid if as_points else shapes, labels, [""] * 3, title="")
    assert same_partition(colours_at(figure, shapes.centroid.get_coordinates()), labels)


def test_neighbours_differ_among_many_zones():
    land = grid(20, 20)
    labels = scattered_zones(land, 60, 0)
    colours = colours_at(
        draw_plan(land.shapes, labels, [""] * 60, zone_colours(labels, land.edges), title=""),
        land.xy,
    )
    for one, other in land.edges:
        assert (colours[one] == colours[other]) == (labels[one] == labels[other])


def test_text_stays_as_typed_and_the_file_is_repeatable():
    names, title = ["$a^2$ and $b", "<b>x</b>", "鳥取"], "Ward {{ 7*7 }} $\\frac$"
    shapes, labels = gpd.GeoSeries(squares(6, 6), crs=UTM), six_by_six_plans()["corner"]
    first, second = (
        saved(draw_plan(shapes, labels, names, title=title, caption="5% & more"), "svg")
        for _ in range(2)
    )
    texts = {node.text for node in ElementTree.fromstring(first).findall(".//{*}text")}
    assert texts == {*names, title, "5% & more"}
    assert first == second


def test_degrees_are_projected_even_across_the_antimeridian():
    west = np.array([178, 179, -180, -179])
    shapes = gpd.GeoSeries(shapely.box(west, 59.5, west + 1, 60.5), crs=4326)
    limits = draw_plan(shapes, np.array([0, 0, 1, 1]), ["1", "2"], title="").axes[0].dataLim
    assert limits.width / limits.height == pytest.approx(2, rel=0.05)
