"""What would make saving fail, found before the search."""

import os
import re
import shutil
from pathlib import Path

from districting.errors import InputError, listing
from districting.files.writing import explained
from districting.naming import option
from districting.results import layers
from districting.results.columns import is_numbered
from districting.results.store import folder
from districting.territory.core import Territory

# A GeoPackage ends a text at NUL, and UTF-8 has no lone surrogates.
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")
_BYTES_PER_VERTEX = 16


def check_saving(territory: Territory, out: Path) -> list[str]:
    """Refuse a territory whose plans could not be saved in `out`. Gives what else to say."""
    if broken := [ascii(unit) for unit in territory.ids if _UNWRITABLE.search(unit)]:
        raise InputError(
            f"These ids in {territory.id_column} hold characters that no file can: "
            f"{listing(broken)}. Correct them, or choose another {option('id')}.",
            field="id",
        )
    least = 2 * sum(map(len, territory.ids))
    if territory.packed_geometry is not None:
        least += _BYTES_PER_VERTEX * int(territory.packed_geometry.vertices)
    with explained(out):
        nearest = next(filter(os.path.exists, (out.absolute(), *out.absolute().parents)))
        usage = shutil.disk_usage(nearest)
    # Some network file systems report no size at all.
    if usage.total and usage.free < least:
        raise InputError(
            f"Saving in {out} takes at least {least / 1e6:,.3g} MB, and {usage.free / 1e6:,.3g} MB "
            "are free. Make room, or choose another folder."
        )
    key = None if is_numbered(territory) else territory.id_column
    others = [name for name in territory.table.columns if name != key]
    if left := others[layers.GEOPACKAGE_COLUMNS - 1 :]:
        return [
            f"{folder.LAYERS} has no room for the columns {listing(left)}. The run folder keeps "
            "them for `export`."
        ]
    return []
