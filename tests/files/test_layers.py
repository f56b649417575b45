"""Formats, encodings, broken files and limits."""

import io
import json
import zipfile

import pytest

from districting import read
from districting.errors import InputError
from districting.files import limits
from tests.territory.made import edges, grid_edges, layer, said, squares, written

CODES = ["000", "001", "002", "003"]


@pytest.fixture
def shapefile(tmp_path):
    layer(squares(2), pop=[1, 2, 3, 4]).to_file(tmp_path / "units.shp")
    return tmp_path / "units.shp"


def zipped(shapefile, rename=str):
    # GDAL remembers an archive by its name, size and second.
    path = shapefile.with_name(f"{len(list(shapefile.parent.iterdir()))}.zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in shapefile.parent.glob("units.*"):
            archive.write(part, rename(part.name))
            archive.writestr(f"__MACOSX/._{part.name}", "resource fork")
    return path


@pytest.mark.parametrize(
    "suffix", ["shp", "gpkg", "geojson", "json", "fgb", "shp.zip", "gdb", "gml"]
)
def test_every_format_keeps_ids_and_is_left_as_it_was(tmp_path, suffix):
    options = {"fgb": {"SPATIAL_INDEX": "NO"}, "gdb": {"driver": "OpenFileGDB"}}.get(suffix, {})
    layer(squares(2)).to_file(tmp_path / f"units.{suffix}", **options)

    def contents():
        return {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    before = contents()
    territory = read(tmp_path / f"units.{suffix}", id="code")
    assert (territory.ids.tolist(), edges(territory)) == (CODES, grid_edges(2))
    assert not territory.notes
    assert contents() == before


def test_a_shapefile_however_it_is_given(shapefile):
    fingerprint = read(shapefile).fingerprint
    for rename in (str, str.upper, "données/2020/{}".format):
        assert read(zipped(shapefile, rename)).fingerprint == fingerprint
    archive = zipped(shapefile)
    for source in (shapefile.parent, shapefile.with_suffix(".dbf"), f"zip://{archive}!units.shp"):
        assert read(source).fingerprint == fingerprint


def test_the_fingerprint_notices_a_change():
    layers = [
        layer(squares(2), pop=[1, 2, 3, 4]),
        layer(squares(2), pop=[1, 2, 3, 5]),
        layer(squares(2, 999), pop=[1, 2, 3, 4]),
    ]
    assert len({read(each).fingerprint for each in layers * 2}) == 3


def test_geojson_ids_of_features_and_ids_like_dates(tmp_path):
    days = [f"2020-01-0{day}" for day in range(1, 5)]
    collection = json.loads(layer(squares(2), day=days).to_json(to_wgs84=True))
    for number, feature in enumerate(collection["features"], start=10):
        feature["id"] = number
    path = written(tmp_path / "units.json", json.dumps(collection))
    assert read(path, id="id").ids.tolist() == ["10", "11", "12", "13"]
    assert read(path, id="day").ids.tolist() == days
    assert edges(read(io.BytesIO(path.read_bytes()))) == grid_edges(2)


NAMES = {
    "utf-8": ["Zürich", "鳥取", "Łódź", "x"],
    "cp1252": ["São Paulo", "Besançon", "L’Haÿ", "Peñón"],
    "cp932": ["鳥取市", "米子市", "倉吉市", "さかいみなと"],
    "cp1251": ["Москва", "Новосибирск", "Екатеринбург", "Нижний Новгород"],
    "cp1250": ["Łódź", "Białystok", "Częstochowa", "Świętokrzyskie"],
    "cp949": ["서울특별시", "부산광역시", "인천광역시", "경기도 수원시"],
    "gb18030": ["北京市", "上海市", "广州市天河区", "深圳市南山区"],
}


def legacy(tmp_path, names, encoding, stated=None):
    raw = [name.encode(encoding).decode("latin-1") for name in names]
    layer(squares(2), name=raw).to_file(tmp_path / "units.shp", encoding="ISO-8859-1")
    (tmp_path / "units.cpg").unlink(missing_ok=True)
    if stated:
        written(tmp_path / "units.cpg", stated)
    return tmp_path / "units.shp"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *NAMES.items(),
        ("cp850", ["Besançon", "Orléans", "Köln", "Peñón"]),
        ("mac_roman", ["Besançon", "Orléans", "Köln", "Peñón"]),
        ("cp1252", ["Café", "a", "b", "c"]),
        ("cp1252", ["Doña Ana", "Mühlhausen", "Ærø", "Åre"]),
        ("cp932", ["東町", "西町", "南町", "北町"]),
        ("gb18030", ["东街道", "西街道", "南街道", "北街道"]),
        ("gb18030", ["朝阳", "海淀", "丰台", "昌平"]),
        ("cp950", ["中正區", "大同區", "松山區", "萬華區"]),
        ("cp949", ["종로구", "중구", "용산구", "성동구"]),
        ("euc_jp", ["千代田区", "中央区", "港区", "新宿区"]),
        ("cp1251", [f"Район №{n}" for n in range(4)]),
        ("cp1251", ["КИЇВ", "ЛЬВІВ", "ОДЕСА", "ХАРКІВ"]),
        ("koi8_r", ["Москва", "Тверь", "Казань", "Самара"]),
        ("cp866", ["Москва", "Тверь", "Казань", "Самара"]),
        ("cp1253", ["Αθήνα", "Πάτρα", "Λάρισα", "Βόλος"]),
        ("cp1255", ["ירושלים", "חיפה", "תל אביב", "אשדוד"]),
        ("cp1256", ["القاهرة", "الجيزة", "أسوان", "المنيا"]),
        ("cp874", ["เชียงใหม่", "ลำปาง", "ภูเก็ต", "ขอนแก่น"]),
    ],
)
def test_an_unstated_encoding_is_detected_and_said(tmp_path, encoding, names):
    territory = read(legacy(tmp_path, names, encoding), id="name")
    assert territory.ids.tolist() == names
    assert (f"({encoding})" in said(territory)) == (encoding != "utf-8")


@pytest.mark.parametrize(
    ("encoding", "stated", "noted"),
    [
        ("cp1251", "ANSI 1251", False),
        ("cp932", "SJIS", False),
        ("cp1252", "88591", False),
        ("cp1252", "UTF-8", True),
        ("utf-8", "1252", True),
    ],
)
def test_a_cpg_is_followed_unless_it_is_wrong(tmp_path, encoding, stated, noted):
    territory = read(legacy(tmp_path, NAMES[encoding], encoding, stated), id="name")
    assert territory.ids.tolist() == NAMES[encoding]
    assert ("encoding=" in said(territory)) == noted


def test_the_encoding_can_be_given(tmp_path):
    names = ["Třebíč", "Děčín", "a", "b"]
    path = legacy(tmp_path, names, "cp1250")
    assert read(path, id="name", encoding="windows-1250").ids.tolist() == names
    for wrong, fault in (("utf-8", "not in the encoding"), ("rot13", "not known")):
        with pytest.raises(InputError, match=fault):
            read(path, encoding=wrong)


def test_geojson_in_a_legacy_encoding(tmp_path):
    text = layer(squares(2), région=NAMES["cp1252"]).to_json(ensure_ascii=False)
    territory = read(written(tmp_path / "units.geojson", text.encode("cp1252")), id="région")
    assert territory.ids.tolist() == NAMES["cp1252"]
    assert "Windows-1252" in said(territory)


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
@pytest.mark.parametrize("fault", ["missing", "truncated"])
def test_a_missing_or_short_part_is_named(shapefile, suffix, fault):
    part = shapefile.with_suffix(suffix)
    if fault == "missing":
        part.unlink()
    else:
        written(part, part.read_bytes()[:-20])
    for source in [zipped(shapefile)] + [shapefile] * shapefile.exists():
        with pytest.raises(InputError, match=f"units{suffix} is {fault}"):
            read(source)


def test_a_dbf_with_other_rows(shapefile, tmp_path):
    layer(squares(3)).to_file(tmp_path / "other.shp")
    (tmp_path / "other.dbf").replace(shapefile.with_suffix(".dbf"))
    with pytest.raises(InputError, match=r"4 shapes but its \.dbf has 9 rows"):
        read(shapefile)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp.zip", "fgb"])
@pytest.mark.parametrize("kept", [0, 0.5, 0.9])
def test_a_truncated_file(tmp_path, suffix, kept):
    path = tmp_path / f"units.{suffix}"
    layer(squares(20)).to_file(path)
    written(path, path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(InputError, match="truncated" if kept else "empty"):
        read(path)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_several_layers(tmp_path, suffix):
    source = tmp_path / "both.gpkg" if suffix == "gpkg" else tmp_path
    for side, name in ((2, "wards"), (3, "blocks")):
        target = source if suffix == "gpkg" else source / f"{name}.shp"
        layer(squares(side)).to_file(target, layer=name)
    assert len(read(source, layer="blocks")) == 9
    with pytest.raises(InputError, match=r"several layers: .*wards.*layer="):
        read(source)
    with pytest.raises(InputError, match="Did you mean wards"):
        read(source, layer="ward")


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"id": "cdoe"}, "Did you mean code"),
        ({"id": "twice"}, r"repeated ids: a\. Choose a unique column with id= \(code\)"),
        ({"id": "gap"}, "blank in the rows 2"),
        ({"contiguity": "quen"}, "Did you mean queen"),
        ({"islands": "sink"}, "bridge"),
        ({"on": "code"}, "join="),
        ({"crs": 4978}, "not a system for maps"),
        ({"links": [(0, 1)]}, "a file or a DataFrame"),
        ({"weights": {0: 1}}, "a file or a libpysal graph"),
    ],
)
def test_wrong_options(options, fault):
    with pytest.raises(InputError, match=fault):
        read(layer(squares(2), twice=list("abac"), gap=[1, 2, None, 4]), **options)


def test_too_many_units_are_refused_in_any_form(shapefile, tmp_path, monkeypatch):
    layer(squares(2)).to_file(tmp_path / "four.gpkg")
    points = written(tmp_path / "four.csv", "x,y\n1,1\n2,2\n3,3\n4,5\n")
    metis = written(tmp_path / "four.graph", "4 0\n")
    monkeypatch.setattr(limits, "MOST_UNITS", 3)
    for source in (shapefile, zipped(shapefile), tmp_path / "four.gpkg", points, metis):
        with pytest.raises(InputError, match="the limit is 3"):
            read(source)


def test_an_archive_that_unpacks_too_large_is_refused(shapefile, monkeypatch):
    archive = zipped(shapefile)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", archive.stat().st_size // 2)
    with pytest.raises(InputError, match=r"unpacks to .* the limit is"):
        read(archive)
