"""A plane in metres that suits the territory."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from pyproj import CRS, Transformer
from pyproj.crs import GeographicCRS, ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion, UTMConversion
from pyproj.exceptions import ProjError

from districting.arrays import Bools, Floats
from districting.errors import InputError
from districting.naming import option
from districting.notes import Note

CrsLike: TypeAlias = str | int | Mapping[str, object] | CRS

# A projection in metres is kept if it stretches no length by more than this.
_MOST_STRETCH = 0.01
_WIDEST_UTM_DEGREES = 8


@dataclass(frozen=True)
class Projection:
    """From the input's coordinates to metres. With no transformer they are only scaled."""

    crs: CRS | None
    transformer: Transformer | None = None
    scale: float = 1.0
    # For longitudes: those west of this meridian belong 360 degrees further east.
    seam: float | None = None
    in_degrees: bool = False

    def forward(self, xy: Floats) -> Floats:
        if self.transformer is None:
            return xy * self.scale
        return np.column_stack(self.transformer.transform(*xy.T))

    def backward(self, xy: Floats) -> Floats:
        assert self.transformer is not None
        source = np.column_stack(
            self.transformer.transform(xy[:, 0], xy[:, 1], direction="INVERSE")
        )
        return self.unwrap(source)

    def unwrap(self, xy: Floats) -> Floats:
        if self.seam is None:
            return xy
        return np.column_stack([np.where(xy[:, 0] < self.seam, xy[:, 0] + 360, xy[:, 0]), xy[:, 1]])


def parse_crs(crs: CrsLike) -> CRS:
    try:
        system = CRS.from_user_input(crs)
    except ProjError as error:
        raise InputError(
            f"{option('crs', crs)} is not a known coordinate system. Give one such as EPSG:4326.",
            field="crs",
        ) from error
    if system.is_geocentric or len(system.axis_info) < 2:
        raise InputError(
            f"{option('crs', crs)} is not a system for maps. Give one such as EPSG:4326.",
            field="crs",
        )
    return system


def could_be_degrees(xy: Floats) -> Bools:
    return (abs(xy[:, 1]) <= 90.001) & (abs(xy[:, 0] - 90) <= 271)


def choose_projection(crs: CRS | None, xy: Floats, name: str) -> tuple[Projection, list[Note]]:
    """`xy` samples the territory out to its edges."""
    like_degrees = bool(could_be_degrees(xy).all())
    notes = []
    if crs is None:
        guess = "longitude and latitude (EPSG:4326)" if like_degrees else "metres on a plane"
        message = (
            f"{name} has no CRS. Its coordinates are assumed to be {guess}; else give "
            f"{option('crs')}."
        )
        notes.append(Note("crs", message))
        if not like_degrees:
            return Projection(None), notes
        crs = CRS(4326)
    # pyproj's subclasses, such as the plane of another territory, fail in to_2d.
    crs = CRS(crs).to_2d()
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    unit = crs.axis_info[0].unit_conversion_factor
    if crs.is_geographic and not like_degrees:
        remedy = (
            "Latitude seems to come first: swap the two."
            if could_be_degrees(xy[:, ::-1]).all()
            else f"They may be metres or feet: give the true system with {option('crs')}."
        )
        raise InputError(
            f"{name} is said to be in longitude and latitude, but its coordinates run from "
            f"{_pair(xy.min(axis=0))} to {_pair(xy.max(axis=0))}. {remedy}",
            field="crs",
        )
    if crs.geodetic_crs is None:
        return Projection(None, scale=unit), notes
    # Staying on the input's datum needs no grid files and moves nothing.
    globe = GeographicCRS(name=crs.geodetic_crs.name, datum=crs.geodetic_crs.datum)
    try:
        to_globe = Transformer.from_crs(crs, globe, always_xy=True)
        degrees = np.column_stack(to_globe.transform(*xy.T))
    except ProjError:
        degrees = np.full_like(xy, np.inf)
    if not np.isfinite(degrees).all():
        message = (
            f"{name} cannot be placed on the globe by its CRS, {crs.name}; check it "
            f"({option('crs')})."
        )
        return Projection(None, scale=unit), [Note("crs", message)]
    if crs.is_projected and unit == 1 and _stretch(to_globe, globe, xy) <= _MOST_STRETCH:
        return Projection(crs), notes
    west, width = _longitudes(degrees[:, 0])
    plane = _plane(globe, degrees, west, width)
    if width > 270 and "Equal Earth" in plane.name:
        message = f"{name} spans the globe: areas are true, but lengths and shapes are stretched."
        notes.append(Note("crs", message))
    wraps = crs.is_geographic and width < 270 and np.ptp(xy[:, 0]) > width + 1
    seam = (west + width / 2) % 360 - 180 if wraps else None
    transformer = Transformer.from_crs(crs, plane, always_xy=True)
    return Projection(plane, transformer, seam=seam, in_degrees=crs.is_geographic), notes


def _pair(point: Floats) -> str:
    return f"({point[0]:.6g}, {point[1]:.6g})"


def _stretch(to_globe: Transformer, globe: CRS, xy: Floats) -> float:
    """The largest relative error of a short length, in any of four directions."""
    points, geod = xy[:: 1 + len(xy) // 200], globe.get_geod()
    assert geod is not None
    start = to_globe.transform(*points.T)
    steps = 100 * np.array([[1, 0], [0, 1], [0.6, 0.8], [0.8, -0.6]])
    true = [geod.inv(*start, *to_globe.transform(*(points + step).T))[2] for step in steps]
    return float(abs(np.array(true) / 100 - 1).max())


def _longitudes(longitudes: Floats) -> tuple[float, float]:
    """The western end and the width of the shortest arc that holds them all."""
    around = np.unique(longitudes % 360)
    gaps = np.diff(around, append=around[0] + 360)
    return float(around[(gaps.argmax() + 1) % len(around)]), float(360 - gaps.max())


def _plane(globe: CRS, degrees: Floats, west: float, width: float) -> CRS:
    south, north = degrees[:, 1].min(), degrees[:, 1].max()
    longitude, latitude = (west + width / 2 + 180) % 360 - 180, (south + north) / 2
    if width <= _WIDEST_UTM_DEGREES and south > -80 and north < 84:
        zone, side = int((longitude + 180) // 6) % 60 + 1, "N" if latitude >= 0 else "S"
        title = f"{globe.name} / UTM zone {zone}{side}"
        return ProjectedCRS(UTMConversion(str(zone), side), title, geodetic_crs=globe)
    if width > 180 and (south > 0 or north < 0):
        latitude = 90 * np.sign(latitude)
    elif width > 200:
        middle = round(longitude) if width < 270 else 0
        earth = CRS(f"+proj=eqearth +lon_0={middle} +datum=WGS84").coordinate_operation
        return ProjectedCRS(earth, f"{globe.name} / Equal Earth", geodetic_crs=globe)
    centre = round(float(latitude), 1), round(longitude, 1)
    title = f"{globe.name} / Lambert azimuthal equal-area at {centre[0]:g}, {centre[1]:g}"
    return ProjectedCRS(LambertAzimuthalEqualAreaConversion(*centre), title, geodetic_crs=globe)
