"""Rebuild this folder from the examples that ship inside libpysal and plotly.

pip install plotly && python sample_data/build.py
"""

import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import libpysal
import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

import districting

EXAMPLES = Path(libpysal.__file__).parent / "examples"

# Name: the example, its CRS (which most of them do not state), and the columns kept.
LAYERS = {
    "georgia_counties": (
        "georgia/G_utm.shp",
        26916,
        ["AreaKey", "TotPop90", "PctRural", "PctBach", "PctEld", "PctFB", "PctPov", "PctBlack"],
    ),
    "north_carolina_counties": ("sids2/sids2.shp", 4267, ["FIPS", "NAME", "BIR74", "BIR79"]),
    "mexico_states": ("mexico/mexicojoin.shp", 4326, ["CODE", "NAME", "INEGI", "PCGDP2000"]),
    "baltimore_sales": ("baltim/baltim.shp", 26785, ["STATION", "PRICE", "NROOM", "AGE", "SQFT"]),
}


def from_libpysal(name: str) -> gpd.GeoDataFrame:
    example, crs, columns = LAYERS[name]
    layer = gpd.read_file(EXAMPLES / example).set_crs(crs, allow_override=True)
    if name == "baltimore_sales":
        # The example counts in thousands of feet.
        layer.geometry = layer.scale(1000, 1000, origin=(0, 0))
    return layer[[*columns, "geometry"]]


def montreal() -> gpd.GeoDataFrame:
    from plotly import data

    features = data.election_geojson()["features"]
    shapes = gpd.GeoDataFrame.from_features(features, crs=4326)[["geometry"]]
    shapes["district_id"] = [int(feature["id"]) for feature in features]
    layer = shapes.merge(data.election(), on="district_id", validate="1:1")
    columns = {
        "DISTRICT": layer["district_id"],
        "NAME": layer["district"].str.partition("-")[2],
        # A district's number is its borough's, and one digit more.
        "BOROUGH": layer["district_id"] // 10,
        "VOTERS": layer["total"],
        **{name.upper(): layer[name] for name in ("Coderre", "Bergeron", "Joly")},
    }
    return gpd.GeoDataFrame(columns, geometry=layer.geometry).sort_values("DISTRICT")


def write_customers(path: Path) -> None:
    from plotly import data

    spots = data.carshare().rename(columns={"centroid_lon": "lon", "centroid_lat": "lat"})
    spots = spots[["lon", "lat", "car_hours"]].round({"lon": 6, "lat": 6, "car_hours": 0})
    spots.astype({"car_hours": int}).to_csv(path, index=False, lineterminator="\n")


def write_tables(folder: Path) -> None:
    """The same places and votes, laid out as a CRM and an election office would."""
    districts = gpd.read_file(folder / "montreal_districts.zip")
    votes = districts.rename(columns=str.title).rename(columns={"District": "precinct"})
    votes = votes.assign(office="Mayor").melt(
        ["precinct", "office"], ["Coderre", "Bergeron", "Joly"], "candidate", "votes"
    )
    votes = votes.sort_values("precinct", kind="stable")
    votes.to_csv(folder / "montreal_returns.csv", index=False, lineterminator="\n")

    spots = pd.read_csv(folder / "montreal_customers.csv")
    spots = gpd.GeoDataFrame(spots, geometry=gpd.points_from_xy(spots.lon, spots.lat), crs=4326)
    spots = spots.sjoin(districts, how="left")
    north, east = spots.lat > 45.525, spots.lon > -73.59
    accounts = {
        "Account": [f"A{row + 1:03}" for row in spots.index],
        "District": spots["DISTRICT"].astype("Int64"),
        "Owner": np.select([north & east, north, east], ["East", "North", "South"], "West"),
        "Stage": np.where(spots.index % 10 == 9, "Lost", "Won"),
        "Revenue": spots["car_hours"],
    }
    path = folder / "montreal_accounts.csv"
    pd.DataFrame(accounts).to_csv(path, index=False, lineterminator="\n")


def write_schools(folder: Path) -> None:
    """Twelve made-up schools with room to spare, and the pupils that each district sends."""
    territory = districting.read(folder / "montreal_districts.zip", id="DISTRICT")
    table, xy = territory.table, territory.xy
    pupils = (table["VOTERS"].astype(int) // 50).to_numpy()
    # The farthest from those before it, so that they spread over the city.
    homes = [int(pupils.argmax())]
    for _ in range(11):
        homes.append(int((cdist(xy, xy[homes]).min(axis=1) ** 0.5 * pupils).argmax()))
    ends = territory.edges
    graph = csr_array(
        (np.hypot(*(xy[ends[:, 0]] - xy[ends[:, 1]]).T), ends.T), shape=(len(xy),) * 2
    )
    school = dijkstra(graph, directed=False, indices=homes).argmin(axis=0)
    names = np.array([name if len(name) < 25 else name[:11] for name in table["NAME"].iloc[homes]])
    places = territory.geometry.iloc[homes].representative_point()
    capacity = np.ceil(np.bincount(school, pupils) * 1.2 / 100).astype(int) * 100 + 100
    schools = pd.DataFrame({"name": names, "lon": places.x.to_numpy(), "lat": places.y.to_numpy()})
    schools = schools.round(5).assign(capacity=capacity, cost=400 + capacity * 3 // 5)
    schools["open"] = ["yes", *[""] * 11]
    schools.sort_values("name").to_csv(
        folder / "montreal_schools.csv", index=False, lineterminator="\n"
    )
    rows = pd.DataFrame({"DISTRICT": territory.ids, "pupils": pupils, "today": names[school]})
    rows.to_csv(folder / "montreal_pupils.csv", index=False, lineterminator="\n")


def write(layer: gpd.GeoDataFrame, path: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(path, "w") as archive:
        # Fixed dates, so that a rebuild changes nothing.
        layer.to_file(Path(scratch, f"{path.stem}.shp"), DBF_DATE_LAST_UPDATE="2000-01-01")
        for part in sorted(Path(scratch).iterdir()):
            member = zipfile.ZipInfo(part.name, (2000, 1, 1, 0, 0, 0))
            member.external_attr = 0o644 << 16
            archive.writestr(member, part.read_bytes(), zipfile.ZIP_DEFLATED)


def build(folder: Path) -> None:
    for name in LAYERS:
        write(from_libpysal(name), folder / f"{name}.zip")
    write(montreal(), folder / "montreal_districts.zip")
    write_customers(folder / "montreal_customers.csv")
    write_tables(folder)
    write_schools(folder)


if __name__ == "__main__":
    build(Path(__file__).parent)
