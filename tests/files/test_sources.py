"""Names, archives and downloads: any of them means the file that it names, whole."""

import bz2
import gzip
import io
import json
import lzma
import os
import tarfile
import zipfile
from pathlib import Path

import pytest

from districting import read
from districting.errors import InputError
from districting.files import limits
from districting.files.graphs import read_neighbour_list
from districting.files.tables import read_table
from tests.territory.made import edges, grid_edges, layer, said, squares, written

CODES = ["000", "001", "002", "003"]
TABLE = b"code,pop\n000,1\n001,2\n002,3\n003,4\n"
ODD = ["new!data", "a;b", "a}b", "{a", "why?", "a#b", "50%20", "~none", "地図 é", "a\tb", "x.zip!"]
ODD += ["http:", "zip:", "GPKG:a", os.fsdecode(b"caf\xe9")]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The content of one layer in several formats, by file name."""
    folder = tmp_path_factory.mktemp("made")
    for name in ("u.shp", "u.gpkg", "u.geojson", "u.fgb", "u.gml"):
        options = {"SPATIAL_INDEX": "NO"} if name == "u.fgb" else {}
        layer(squares(2), pop=[1, 2, 3, 4]).to_file(folder / name, **options)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def shapefile(made, stem="u"):
    return {stem + suffix: made[f"u{suffix}"] for suffix in (".shp", ".shx", ".dbf", ".prj")}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def tarred(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        for name, member in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member))
    return content.getvalue()


def check(source, **options):
    territory = read(source, id="code", **options)
    assert (territory.ids.tolist(), edges(territory)) == (CODES, grid_edges(2))
    assert territory.table["pop"].tolist() == [1, 2, 3, 4]
    assert territory.geometry.crs.to_epsg() == 32615
    assert not territory.notes


@pytest.mark.parametrize("odd", ODD)
def test_any_name_means_that_file(made, tmp_path, monkeypatch, odd):
    monkeypatch.chdir(tmp_path)
    Path(odd).mkdir()
    files = {**shapefile(made, odd), f"{odd}.gpkg": made["u.gpkg"], f"{odd}.csv": TABLE}
    files[f"{odd}.zip"] = zipped(shapefile(made, "in!{a}/b;é#"))
    for name, content in files.items():
        written(Path(odd, name), content)
    for suffix in (".shp", ".gpkg", ".zip"):
        check(f"{odd}//{odd}{suffix}")
    assert read_table(f"{odd}/{odd}.csv").column("code").tolist() == CODES
    assert sorted(os.listdir(odd)) == sorted(files)


def test_what_follows_an_exclamation_mark_is_not_another_file(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layer(squares(3)).to_file("units.geojson")
    check(written(Path("new!units.geojson"), made["u.geojson"]))


PACKINGS = {
    "mixed case": lambda m: zipped(
        {n.upper() if "shp" in n else n: c for n, c in shapefile(m).items()}
    ),
    "backslashes": lambda m: zipped(shapefile(m, "maps\\2020\\u")),
    "zip in zip": lambda m: zipped({"a/b.zip": zipped(shapefile(m)), "codebook.txt": b"Notes"}),
    "tar": lambda m: tarred(shapefile(m, "./maps/u")),
    "gzip": lambda m: gzip.compress(m["u.geojson"]),
    "bzip2": lambda m: bz2.compress(m["u.gpkg"]),
    "xz": lambda m: lzma.compress(m["u.fgb"]),
    "beside papers": lambda m: zipped({"u.json": m["u.geojson"], "about.json": b'{"a": 1}'}),
    "bare GeoJSON": lambda m: m["u.geojson"],
    "bare GeoPackage": lambda m: m["u.gpkg"],
    "UTF-16": lambda m: m["u.geojson"].decode().encode("utf-16"),
}


@pytest.mark.parametrize("name", ["download", "units.zip", "units.csv"])
@pytest.mark.parametrize("packing", PACKINGS)
def test_a_layer_is_known_by_its_content(made, tmp_path, packing, name):
    check(written(tmp_path / name, PACKINGS[packing](made)))


def test_a_zipped_file_geodatabase(tmp_path):
    layer(squares(2), pop=[1.0, 2, 3, 4]).to_file(tmp_path / "u.gdb", driver="OpenFileGDB")
    members = {f"a/u.gdb/{file.name}": file.read_bytes() for file in (tmp_path / "u.gdb").iterdir()}
    check(written(tmp_path / "u.zip", zipped(members)))
    check((tmp_path / "u.gdb").rename(tmp_path / "new!u.gdb"))


def test_loose_parts_in_mixed_case(made, tmp_path):
    for name, content in shapefile(made).items():
        written(tmp_path / (name.upper() if name.endswith("dbf") else name), content)
    check(tmp_path / "u.shp")


@pytest.mark.parametrize(
    "pack",
    [
        lambda m: gzip.compress(TABLE),
        lambda m: zipped({"t.csv": TABLE, "README.txt": b"Hello", "__MACOSX/._t.csv": b"x"}),
        lambda m: zipped(
            {"t-Data.csv": TABLE, "t-Column-Metadata.csv": b"a,b", "t-Notes.txt": b"x"}
        ),
        lambda m: tarred({"inner.zip": zipped({"t.csv.gz": gzip.compress(TABLE)})}),
        lambda m: zipped(shapefile(m)),
        lambda m: zipped({"u.dbf": m["u.dbf"]}),
        lambda m: m["u.gpkg"],
        lambda m: m["u.geojson"],
    ],
)
def test_a_table_is_known_by_its_content(made, tmp_path, pack):
    table = read_table(written(tmp_path / "table.xlsx", pack(made)))
    assert (table.column("code").tolist(), table.numbers("pop").tolist()) == (CODES, [1, 2, 3, 4])


def test_one_member_of_several_is_chosen_by_name(made, tmp_path):
    members = {"a/old.csv": b"code,pop\n0,9\n", "a/new!.csv": TABLE}
    path = written(tmp_path / "t.zip", zipped(members))
    with pytest.raises(InputError, match=r"a/old\.csv, a/new!\.csv.*t\.zip/a/old\.csv"):
        read_table(path)
    for ending in ("/a/new!.csv", "!new!.csv", ":NEW!"):
        assert read_table(f"{path}{ending}").column("code").tolist() == CODES
    with pytest.raises(InputError, match="Did you mean old"):
        read_table(path / "olds")
    nested = {"x.zip": zipped(shapefile(made)), "y.zip": zipped({"t.csv": TABLE})}
    path = written(tmp_path / "n.zip", zipped(nested))
    check(path / "x.zip" / "u.shp")
    check(path, layer="x")


def test_archives_have_bounds(tmp_path, monkeypatch):
    content = TABLE
    with pytest.raises(InputError, match="truncated"):
        read_table(written(tmp_path / "cut.gz", gzip.compress(content)[:-12]))
    for _ in range(8):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="more than 6 archives"):
        read_table(written(tmp_path / "deep.gz", content))
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(written(tmp_path / "large.gz", gzip.compress(TABLE * 100)))


@pytest.mark.parametrize(
    ("about", "fault"),
    [
        ({"exceededTransferLimit": True}, "incomplete.*exceededTransferLimit"),
        ({"properties": {"exceededTransferLimit": True}}, "incomplete"),
        ({"numberMatched": 90, "numberReturned": 4}, "4 of 90"),
        ({"links": [{"rel": "next", "href": "page2"}]}, "incomplete"),
        ({"features": [], "error": {"code": 499, "message": "Token Required"}}, "Token Required"),
        ({"exceededTransferLimit": False, "numberMatched": 4, "totalFeatures": "unknown"}, None),
    ],
)
def test_a_download_that_says_it_is_not_whole(made, tmp_path, about, fault):
    path = written(tmp_path / "reply", json.dumps(json.loads(made["u.geojson"]) | about))
    if fault is None:
        return check(path)
    for reader in (read, read_table):
        with pytest.raises(InputError, match=fault):
            reader(path)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ('{"error": {"code": 400, "message": "Invalid query"}}', "server's error.*Invalid query"),
        ('{"result": {"records": [{"x": 1, "y": 2}], "total": 7}}', "1 of 7"),
        ("<!DOCTYPE html><html><body>Sign in</body></html>", "a web page"),
        ('<?xml version="1.0"?><ows:ExceptionReport>No layer</ows:ExceptionReport>', "No layer"),
        ('<wfs:FeatureCollection numberMatched="9" numberReturned="2"/>', "2 of 9"),
    ],
)
def test_other_replies_that_are_not_the_data(tmp_path, content, fault):
    for reader in (read, read_table):
        with pytest.raises(InputError, match=fault):
            reader(written(tmp_path / "units.csv", content))


def test_esri_json_has_nothing_to_note(tmp_path):
    features = [
        {
            "attributes": {"code": code, "pop": row + 1},
            "geometry": {"rings": [list(shape.exterior.coords)[::-1]]},
        }
        for row, (code, shape) in enumerate(layer(squares(2)).itertuples(index=False))
    ]
    fields = [
        {"name": "code", "type": "esriFieldTypeString"},
        {"name": "pop", "type": "esriFieldTypeInteger"},
    ]
    about = {"geometryType": "esriGeometryPolygon", "spatialReference": {"wkid": 32615}}
    path = written(
        tmp_path / "u.json", json.dumps(about | {"fields": fields, "features": features})
    )
    check(path)
    assert read_table(path).numbers("pop").tolist() == [1, 2, 3, 4]


def test_nested_properties_are_named_with_dots(tmp_path):
    nested = [{"census": {"total": total}, "note": "x"} for total in (5, 6, 7)] + [None]
    given = layer(squares(2), data=nested)
    path = written(tmp_path / "u.geojson", given.to_json())
    for territory in (read(path), read(given), read(layer(squares(2)), id="code", join=path)):
        assert territory.table["data.census.total"].fillna(-1).tolist() == [5, 6, 7, -1]
    assert list(given) == ["code", "data", "geometry"]


def test_a_neighbour_list_as_the_units(made, tmp_path):
    lists = {"b": ["a", "c"], "a": ["b", "OUT_OF_STATE"], "OUT_OF_STATE": ["a"], "c": ["b"]}
    content = json.dumps(lists, indent=0).encode()
    path = written(tmp_path / "graph.txt", content)
    territory = read(path)
    assert (territory.ids.tolist(), edges(territory)) == (list("bac"), {(0, 1), (0, 2)})
    assert territory.outer.tolist() == [False, True, False]
    table = written(tmp_path / "t.csv", "GEOID,pop\na,1\nb,2\nc,3\n")
    assert read(path, id="GEOID", join=table).table["pop"].tolist() == [2, 1, 3]
    both = written(
        tmp_path / "both.zip", zipped({"g.json": content, "u.geojson": made["u.geojson"]})
    )
    check(both)
    assert read_neighbour_list(both, None) == {"b": ["a", "c"], "a": ["b"], "c": ["b"]}
    assert said(read(both / "g.json")) == said(territory)
    assert read_neighbour_list(written(path, '{"id": ["a", "b"], "n": [1, 2]}'), None) is None
    with pytest.raises(InputError, match=r"line 1: the graph is asymmetric: a lists b"):
        read(written(path, '{"a": ["b"], "b": []}'))
