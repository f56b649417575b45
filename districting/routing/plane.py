"""Other layers, brought onto the plane in metres that the units lie on."""

from typing import Any

import geopandas as gpd
import numpy as np
from pyproj.exceptions import ProjError

from districting.errors import InputError
from districting.naming import option
from districting.notes import Note
from districting.territory.core import Territory
from districting.territory.geometry.projection import could_be_degrees


def on_plane(territory: Territory, shapes: gpd.GeoSeries, name: str, notes: list[Note]) -> Any:
    """An array of the shapes. A point that has no place on the plane gets infinite coordinates."""
    assert territory.packed_shapes is not None and territory.packed_geometry is not None
    own, plane = territory.packed_geometry.crs, territory.packed_shapes.crs
    if plane is None:
        if shapes.crs is not None and shapes.crs != own:
            raise InputError(
                f"{name} is in {shapes.crs.name}, and {territory.name} has no CRS that places it "
                f"on the globe. Give that with {option('crs')}.",
                field="crs",
            )
        metres = own.axis_info[0].unit_conversion_factor if own else 1.0
        return shapes.scale(metres, metres, origin=(0, 0)).to_numpy()
    if shapes.crs is None:
        in_degrees = could_be_degrees(np.reshape(shapes.total_bounds, (2, 2))).all()
        unlike = own is None or (in_degrees and not own.is_geographic)
        shapes = shapes.set_crs(4326 if unlike else own)
        notes.append(Note("crs", f"{name} has no CRS, and is taken to be in {shapes.crs.name}."))
    try:
        return shapes.to_crs(plane).to_numpy()
    except ProjError as error:
        raise InputError(
            f"{name} cannot be brought from its CRS, {shapes.crs.name}, to that of "
            f"{territory.name}. Save it in the units' CRS."
        ) from error
