"""Coordinates that contradict their CRS, or each other."""

from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from districting.arrays import Bools, Floats, Texts
from districting.errors import InputError, listing
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.geometry.projection import Projection, could_be_degrees

# Systems are often used somewhat beyond their area, as one UTM zone is for a whole country.
_MARGIN_DEGREES = 8
# No one is districted south of this latitude, where swapping puts the eastern Americas.
_ANTARCTIC = -60
# A stray point is this many times farther out than the rest, and at least this many metres.
_STRAY_FACTOR, _STRAY_METRES = 10, 20_000
_EARTH_RADIUS = 6_371_000


def check_on_globe(crs: CRS | None, corners: Floats, ids: Texts) -> None:
    """Refuse a few units by name. Where most are off the globe, the CRS is at fault instead."""
    if crs is None or not crs.is_geographic:
        return
    off = ~could_be_degrees(corners.reshape(-1, 2)).reshape(len(ids), -1).all(axis=1)
    if 0 < off.sum() <= len(ids) / 2:
        x, y = corners[off.argmax(), :2]
        raise InputError(
            f"These units have a longitude or latitude that does not exist: {listing(ids[off])}. "
            f"The first has longitude {x:.9g} and latitude {y:.9g}, which may be swapped or stand "
            "for no position. Correct them, or remove their rows."
        )


def degrees_note(crs: CRS | None, xy: Floats, units: int, name: str) -> list[Note]:
    """A note if the coordinates can only be degrees: on the plane, units would be a hand wide."""
    if crs is None or not crs.is_projected or not could_be_degrees(xy).all():
        return []
    # A made-up layer starts at the origin, where the globe has only sea.
    if np.ptp(xy, axis=0).prod() / units > 0.5 or (abs(xy).max(axis=1) <= 1).any():
        return []
    if not (xy % 1).any():
        return []
    stated = ":".join(crs.to_authority() or ["EPSG", "N"])
    message = (
        f"{name} is said to be in {crs.name}, but its coordinates look like degrees, and are read "
        f"as with {option('crs', 'EPSG:4326')}. If they are not, give {option('crs', stated)}."
    )
    return [Note("crs", message)]


def crs_doubts(crs: CRS | None, xy: Floats, name: str) -> list[Note]:
    """A note if the coordinates, which `xy` samples, are unlikely in this CRS."""
    like_degrees = could_be_degrees(xy).all()
    swap = "Its x and y may be swapped: if so, swap them back."
    if crs is not None and crs.is_projected and like_degrees and (xy % 1).any():
        message = (
            f"{name} is said to be in {crs.name}, but its coordinates look like degrees, and "
            "lengths and areas would then be wrong. If they are degrees, give "
            f"{option('crs', 'EPSG:4326')}."
        )
    elif crs is not None and (area := _area_of_use(crs)) and _is_outside(crs, area, xy):
        swapped = not _is_outside(crs, area, xy[:, ::-1])
        message = (
            f"{name} lies far outside the area that its CRS, {crs.name}, is meant for. "
            f"{swap if swapped else 'Lengths and areas may be wrong.'} "
            f"If the CRS is wrong, give the true one with {option('crs')}."
        )
    elif (crs is None or crs.is_geographic) and like_degrees and xy[:, 1].max() < _ANTARCTIC:
        if abs(xy[:, 0]).max() > 90:
            return []
        message = f"By its longitudes and latitudes, {name} lies in Antarctica. {swap}"
    else:
        return []
    return [Note("crs", message)]


def _area_of_use(crs: CRS) -> Any:
    if crs.area_of_use is None and (code := crs.to_authority()):
        # A shapefile's .prj does not state the area.
        return CRS.from_authority(*code).area_of_use
    return crs.area_of_use


def _is_outside(crs: CRS, area: Any, xy: Floats) -> bool:
    """Whether no point is in or near the area."""
    try:
        globe = crs.geodetic_crs
        east, north = Transformer.from_crs(crs, globe, always_xy=True).transform(*xy.T)
    except ProjError:
        return False
    assert globe is not None
    meridian: Any = globe.prime_meridian
    placed = np.isfinite(east) & np.isfinite(north)
    unit = np.degrees(globe.axis_info[0].unit_conversion_factor)
    east = east[placed] * unit + np.degrees(meridian.longitude * meridian.unit_conversion_factor)
    width = (area.east - area.west) % 360 or 360
    across = (east - area.west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
    north = north[placed] * unit
    along = (north >= area.south - _MARGIN_DEGREES) & (north <= area.north + _MARGIN_DEGREES)
    return not (across & along).any()


def stray_note(places: Floats, projection: Projection, ids: Texts) -> list[Note]:
    """Names the points that lie far from all the rest. `places` are in the input's coordinates."""
    if len(places) < 3:
        return []
    return unit_note(
        "stray",
        "Far from all the other points",
        ids[_strays(places, projection)],
        "They distort neighbours and shapes. If their coordinates are zero, swapped or "
        "mistyped, correct them or remove their rows.",
    )


def _strays(places: Floats, projection: Projection) -> Bools:
    def in_metres(xy: Floats) -> Floats:
        if not projection.in_degrees:
            return xy * projection.scale
        east, north = np.radians(xy.T)
        around = np.cos(north) * np.array([np.cos(east), np.sin(east)])
        return _EARTH_RADIUS * np.column_stack([*around, np.sin(north)])

    # A failed geocoder may leave many points at zero.
    zero = (places[:, 0] == 0) & (places[:, 1] == 0)
    if zero.all():
        return ~zero
    centre = np.median(in_metres(places[~zero]), axis=0)

    def away(xy: Floats) -> Floats:
        return np.linalg.norm(in_metres(xy) - centre, axis=1)

    def beyond_gap(factor: float) -> tuple[Bools, float]:
        """Those past the first such leap in the outer half, and how far the others reach."""
        outer = np.sort(distance[~zero])[(~zero).sum() // 2 :]
        leaps = outer[1:] > np.maximum(factor * outer[:-1], _STRAY_METRES)
        reach = outer[leaps.argmax() if leaps.any() else -1]
        return distance > max(factor * reach, _STRAY_METRES), reach

    distance = away(places)
    # A shorter leap is enough where a common slip explains it: zero, a swap or a lost sign.
    suspects, reach = beyond_gap(2)
    slips = (places[:, ::-1], places * [-1, 1], places * [1, -1])
    explained = zero | np.any([away(mended) <= 1.5 * reach for mended in slips], axis=0)
    return beyond_gap(_STRAY_FACTOR)[0] | (suspects & explained)
