"""Rebuild this folder from the examples that ship inside libpysal: python sample_data/build.py"""

import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import libpysal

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


def build(folder: Path) -> None:
    for name, (example, crs, columns) in LAYERS.items():
        layer = gpd.read_file(EXAMPLES / example).set_crs(crs, allow_override=True)
        if name == "baltimore_sales":
            # The example counts in thousands of feet.
            layer.geometry = layer.scale(1000, 1000, origin=(0, 0))
        with (
            tempfile.TemporaryDirectory() as scratch,
            zipfile.ZipFile(folder / f"{name}.zip", "w") as archive,
        ):
            # Fixed dates, so that a rebuild changes nothing.
            layer[[*columns, "geometry"]].to_file(
                Path(scratch, f"{name}.shp"), DBF_DATE_LAST_UPDATE="2000-01-01"
            )
            for part in sorted(Path(scratch).iterdir()):
                member = zipfile.ZipInfo(part.name, (2000, 1, 1, 0, 0, 0))
                member.external_attr = 0o644 << 16
                archive.writestr(member, part.read_bytes(), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    build(Path(__file__).parent)
