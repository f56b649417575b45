"""A layer's columns as OpenStreetMap's tags, so that the rules for extracts serve layers too."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Texts
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.notes import Note
from districting.routing.profiles import AGAINST, CLASSES, NO_ROADS, TAGS, YES, Tags, speed_in

# OSMnx merges ways into one line, and lists their values. This stands between them in a tag.
PIECES = "\x1f"

# Headings are compared in lower case, without spaces and marks.
_FROM_OSM = {"osmid", "osmwayid", "fullid", "othertags", "alltags", "waterway", "railway"}
_PACKED = ("othertags", "alltags", "tags")
_OTHER_NAMES = {
    "highway": ("fclass",),
    "oneway": ("onewaydir", "dirtravel"),
    "name": ("fullname", "streetname", "stname", "street", "roadname", "rdname", "name1", "nome"),
}
_SPEED = re.compile(
    r"(?P<side>ft|tf)?(?=.)((max|posted|avg|average|travel)?(speed|spd)(li?mi?t?)?)?"
    r"(?P<unit>mph|km?ph|kmh)?"
)
_SPEED_TAGS = {None: "maxspeed", "ft": "maxspeed:forward", "tf": "maxspeed:backward"}
# A key and its value, in GDAL's and PostgreSQL's hstore or in JSON.
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"][^,]*)""")
_DIRECTIONS = {
    **dict.fromkeys((*YES, "y", "ft"), "yes"),
    **dict.fromkeys((*AGAINST, "tf"), "-1"),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "tw", "alternating"), "no"),
    "reversible": "reversible",
    "": "",
}


def layer_tags(
    frame: pd.DataFrame, name: str, notes: list[Note], *, travel: bool
) -> tuple[list[Tags], bool]:
    """Each row's tags, and whether the layer was made from OpenStreetMap.

    Speeds and directions are checked and spelt as OpenStreetMap's only for `travel`.
    """
    titles = {_folded(title): title for title in reversed(frame.columns)}
    columns = _packed(frame, titles, name, notes)
    for tag in TAGS:
        # A shapefile cuts headings to 10 characters, and nested tags have their column's in front.
        spellings = (tag, tag[:10], *(p + tag for p in _PACKED), *_OTHER_NAMES.get(tag, ()))
        if title := next(filter(None, map(titles.get, map(_folded, spellings))), None):
            cells = _cells(frame[title])
            columns[tag] = np.where(cells == "", columns.get(tag, ""), cells)
    kinds = _mapped(columns.get("highway", np.full(len(frame), "", dtype=object)), _kind)
    classed = not CLASSES.isdisjoint(PIECES.join(set(kinds)).split(PIECES))
    marked = not _FROM_OSM.isdisjoint(titles) or "@id" in frame.columns
    osm = marked and (classed or "othertags" in titles or {"osmid", "fclass"} <= titles.keys())
    # In a layer of one's own, `highway` may as well hold a route's number.
    columns["highway"] = kinds if osm else _mapped(kinds, _known_kind)
    if travel:
        columns |= _speed_columns(frame, columns, name, notes, osm=osm)
    if travel and "oneway" in columns:
        said = _mapped(columns["oneway"], str.lower)
        meanings = _directions(set(said), name, notes, osm=osm, geofabrik="fclass" in titles)
        columns["oneway"] = _mapped(said, lambda cell: _each(cell, lambda v: meanings.get(v, "")))
        if "closed" in meanings.values():
            columns["vehicle"] = np.where(said == "n", "no", columns.get("vehicle", ""))
    rows = zip(*columns.values(), strict=True)
    return [{k: v for k, v in zip(columns, row, strict=True) if v} for row in rows], osm


def _folded(title: object) -> str:
    return re.sub(r"[\W_]", "", str(title)).lower()


def _mapped(cells: Texts, change: Callable[[Any], Any]) -> Texts:
    rows, distinct = pd.factorize(cells)
    return np.array([change(cell) for cell in distinct], dtype=object)[rows]


def _each(cell: str, change: Callable[[str], str]) -> str:
    return PIECES.join(map(change, cell.split(PIECES)))


def _cells(column: pd.Series) -> Texts:
    """As text, with the items of a list parted by PIECES, however the list was saved."""
    cells = (list(map(str, c)) if isinstance(c, list | np.ndarray) else c for c in column.tolist())

    def unlisted(cell: str) -> str:
        if found := re.fullmatch(r"\[(.*)\]|\(\d+:(.*)\)", cell):
            items = ("".join(item).strip() for item in _ITEM.findall(found[1] or found[2] or ""))
            return PIECES.join(item for item in items if item != "nan")
        return "" if cell in ("nan", "None", "<Null>", "NULL") else cell

    return _mapped(as_texts(cells), unlisted)


def _packed(
    frame: pd.DataFrame, titles: dict[str, Any], name: str, notes: list[Note]
) -> dict[str, Texts]:
    """The tags that share one column, such as GDAL's `other_tags`."""
    columns: dict[str, Texts] = {}
    for title in filter(None, map(titles.get, _PACKED)):
        cells = as_texts(frame[title])
        for row, cell in enumerate(cells):
            for key, value in _PAIR.findall(cell):
                if key in TAGS:
                    if key not in columns:
                        columns[key] = np.full(len(frame), "", dtype=object)
                    columns[key][row] = re.sub(r'\\(["\\])', r"\1", value)
        if cut := sum(len(cell.encode()) in (253, 254) and cell[-1] not in '"}' for cell in cells):
            message = (
                f"{name}: {title} is cut short in {cut:,} lines, as in a shapefile, so their "
                "one-way and speed tags may be lost. Give the extract itself, or a GeoPackage."
            )
            notes.append(Note("roads", message))
    return columns


def _kind(cell: str) -> str:
    """Geofabrik writes track_grade2 for a track, and unknown for a road of no known class."""
    return re.sub(r"_grade\d", "", cell.lower()).replace("unknown", "road")


def _known_kind(cell: str) -> str:
    return _each(cell, lambda kind: kind if kind in CLASSES or kind in NO_ROADS else "")


def _speed_columns(
    frame: pd.DataFrame, tags: dict[str, Texts], name: str, notes: list[Note], *, osm: bool
) -> dict[str, Texts]:
    """Each line takes the first column that gives it a speed. `maxspeed` comes first."""
    speeds: dict[str, Texts] = {}
    sources: dict[str, list[str]] = {}
    matches = [(title, _SPEED.fullmatch(_folded(title))) for title in frame.columns]
    if "maxspeed" in tags and "maxspeed" not in map(_folded, frame.columns):
        speeds["maxspeed"], sources["maxspeed"] = tags["maxspeed"], ["maxspeed"]
    for title, match in sorted(matches, key=lambda pair: _folded(pair[0]) != "maxspeed"):
        if not match or match[0] == match["side"]:
            continue
        tag, cells = _SPEED_TAGS[match["side"]], _mapped(_cells(frame[title]), str.lower)
        cells = _mapped(cells, _in_miles if match["unit"] == "mph" else str)
        own = _mapped(cells, speed_in).astype(float)
        before = _mapped(speeds[tag], speed_in).astype(float) if tag in speeds else 0 * own
        used = (own > 0) & (before == 0)
        speeds[tag] = np.where(used, cells, speeds.get(tag, ""))
        bare = any(re.fullmatch(r"[\d.,]+", cell) for cell in set(cells[used]))
        if bare and not match["unit"] and not (match[0] == "maxspeed" and (osm or _classed(tags))):
            message = (
                f"{name}: {title} is taken to be in km/h. If it is in miles an hour, rename it "
                f"{match['side'] + '_' if match['side'] else ''}mph."
            )
            notes.append(Note("roads", message))
        if differ := ((own > 0) & (before > 0) & (abs(own - before) > 1)).sum():
            first = listing(sources[tag])
            message = (
                f"{name}: {first} and {title} differ for {differ:,} of {len(own):,} lines, and "
                f"{first} is used. To use {title}, remove {first}."
            )
            notes.append(Note("roads", message))
        sources.setdefault(tag, []).append(str(title))
    return speeds


def _classed(tags: dict[str, Texts]) -> bool:
    return bool((tags["highway"] != "").any())


def _in_miles(cell: str) -> str:
    return _each(cell, lambda value: value + " mph" * bool(re.fullmatch(r"[\d.,]+", value)))


def _directions(
    cells: Iterable[str], name: str, notes: list[Note], *, osm: bool, geofabrik: bool
) -> dict[str, str]:
    """What each value of `oneway` means. The letters F, T and N go by the company they keep."""
    values = {value for cell in cells for value in cell.split(PIECES)}
    meanings = dict(_DIRECTIONS)
    # Most streets run both ways. If no other value can say so, F or N must.
    two_way = any(meanings.get(value) in ("", "no") for value in values - {"n"})
    from_to = geofabrik or two_way or {"f", "t", "n"} <= values
    meanings |= {"f": "yes", "t": "-1"} if from_to else {"f": "no", "t": "yes"}
    guesses = []
    if values & {"f", "t"} and "b" not in values and not geofabrik:
        guesses.append(
            "F as one way along the line and T as against it"
            if from_to
            else "T as true, or one way along the line, and F as false"
        )
    if "n" in values and values & {"ft", "tf", "f", "t"}:
        closed = two_way and "y" not in values
        meanings["n"] = "closed" if closed else "no"
        guesses.append("N as closed to cars" if closed else "N as two-way")
    if not osm and (odd := sorted(values - meanings.keys())):
        raise InputError(
            f"{name}: oneway takes yes, no, or -1 for against the line; not {listing(odd)}."
        )
    if guesses:
        message = (
            f"{name}: in oneway, took {', and '.join(guesses)}. If that is wrong, write yes for "
            "along the line, -1 for against it, and no for both ways."
        )
        notes.append(Note("roads", message))
    return meanings
