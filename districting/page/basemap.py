"""Background tiles, from a provider's name or a URL template."""

import warnings
from html import escape
from typing import Any
from urllib.parse import urlsplit

import xyzservices

from districting.errors import InputError, suggestion
from districting.naming import option


def basemap(tiles: str) -> dict[str, Any]:
    """The tile layer of a page that is being drawn."""
    layer = tile_layer(tiles)
    if (urlsplit(layer["url"]).hostname or "").endswith("tile.openstreetmap.org"):
        warnings.warn(
            "OpenStreetMap's servers may refuse tiles to a page that is opened as a file, since it "
            f"sends no Referer. Put the page on a web server, or give "
            f"{option('tiles', 'Esri.WorldGrayCanvas')}.",
            stacklevel=4,
        )
    return layer


def tile_layer(tiles: str) -> dict[str, Any]:
    """Its address and Leaflet options."""
    given = option("tiles", tiles)
    if tiles.startswith(("http://", "https://")):
        if not all(part in tiles.replace("{-y}", "{y}") for part in ("{x}", "{y}", "{z}")):
            raise InputError(f"{given} needs {{z}}, {{x}} and {{y}} in its address.")
        host = urlsplit(tiles).netloc.rpartition("@")[2].removeprefix("{s}.")
        return {"url": tiles, "attribution": f"Tiles: {escape(host)}", "maxNativeZoom": 19}
    name = "OpenStreetMap.Mapnik" if tiles.casefold() == "openstreetmap" else tiles
    try:
        provider = xyzservices.providers.query_name(name)
    except ValueError:
        near = suggestion(tiles, xyzservices.providers.flatten())
        raise InputError(f"{given} is neither a known basemap nor a URL. {near}") from None
    if provider.requires_token():
        raise InputError(f"{given} needs a key. Give its URL with your key filled in.")
    return {
        "url": provider.build_url(scale_factor="{r}"),
        "attribution": provider.html_attribution,
        "maxNativeZoom": provider.get("max_zoom", 18),
    }
