"""OpenStreetMap's own files: PBF, and the XML and JSON that editors and Overpass write."""

import json
import re
from array import array
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, groupby, islice
from math import isnan, nan
from typing import Any, NamedTuple
from xml.parsers import expat

import numpy as np
import shapely

from districting.errors import InputError
from districting.files.layers.staging import plain_path, staged
from districting.files.sources.archives import Found
from districting.files.sources.file import File
from districting.naming import counted
from districting.notes import Note
from districting.routing import limits
from districting.routing.profiles import TAGS, Tags

Box = tuple[float, float, float, float]
# Its tags, and each node's longitude and latitude in turn; NaN for a node that the file lacks.
Way = tuple[Any, Sequence[float]]
Barrier = tuple[Tags, tuple[float, float]]
_WKB_HEADER = 9
_DAMAGE = (expat.ExpatError, RuntimeError, ValueError, LookupError, TypeError, OverflowError)


class Extract(NamedTuple):
    # Lines in degrees, and the tags of each.
    lines: Any
    tags: list[Tags]
    barriers: list[Barrier]


def is_extract(file: File) -> bool:
    return _is_pbf(file) or _is_json(file) or bool(re.search(rb"<osm[\s>]", file.head[:2000]))


def _is_pbf(file: File) -> bool:
    return b"OSMHeader" in file.head[:64]


def _is_json(file: File) -> bool:
    return bool(re.match(rb'\s*\{[^\[]*"elements"\s*:\s*\[', file.head[:2000]))


def read_extract(found: Found, keys: Collection[str], box: Box, notes: list[Note]) -> Extract:
    """The ways that have one of these keys and reach into the box, in whatever order they come."""
    name = found.file.name
    barriers: list[Barrier] = []
    ways = _pbf_ways if _is_pbf(found.file) else _text_ways
    coordinates, counts, tags, broken = array("d"), [], [], 0
    west, south, east, north = box
    try:
        for own, xy in ways(found, keys, barriers):
            gaps = isnan(sum(xy))
            broken += gaps
            # A clipped way must not jump over the nodes that it has lost.
            for run in [[*run] for gap, run in groupby(xy, isnan) if not gap] if gaps else [xy]:
                x, y = run[::2], run[1::2]
                if len(x) < 2 or max(x) < west or min(x) > east or max(y) < south or min(y) > north:
                    continue
                coordinates.extend(run)
                counts.append(len(x))
                tags.append(_wanted(own))
                limits.check_points(len(coordinates) // 2, name)
    except InputError:
        raise
    except _DAMAGE as error:
        cause = str(error).rstrip(". ")
        raise InputError(f"{name} is truncated or damaged ({cause}). Download it again.") from error
    if broken:
        remedy = "Export the ways with all their nodes; in Overpass, end the query with `out geom`."
        if not tags:
            raise InputError(f"{name} lacks the nodes of its ways. {remedy}")
        message = f"{name} lacks nodes of {counted(broken, 'way')}, and those parts are left out."
        notes.append(Note("roads", f"{message} {remedy}"))
    line = np.repeat(np.arange(len(counts)), counts)
    lines = shapely.linestrings(np.reshape(coordinates, (-1, 2)), indices=line) if tags else []
    return Extract(lines, tags, barriers)


def _wanted(tags: Any) -> Tags:
    # osmium's lists of tags are slow to say that they have ended.
    pairs = tags.items() if isinstance(tags, dict) else islice(tags, len(tags))
    return {key: value for key, value in pairs if key in TAGS}


def _pbf_ways(found: Found, keys: Collection[str], barriers: list[Barrier]) -> Iterator[Way]:
    import osmium
    from osmium.filter import KeyFilter

    path = plain_path(found.file) or staged({"roads.pbf": found.file}, found.scratch) / "roads.pbf"

    def objects(kind: Any, *filters: Any) -> Iterator[Any]:
        reader = osmium.FileProcessor(osmium.io.File(str(path), "pbf"), kind)
        for each in filters:
            reader.with_filter(each)
        return iter(reader)

    # Nodes get a pass of their own, as they may come after their ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    for node in objects(osmium.osm.NODE, locations, KeyFilter("barrier")):
        if node.location.valid():
            barriers.append((dict(node.tags), (node.lon, node.lat)))
    unplaced, factory = [], osmium.geom.WKBFactory()
    for way in objects(osmium.osm.WAY, KeyFilter(*keys), locations):
        if not way.visible:
            continue
        try:
            wkb = factory.create_linestring(way)
        except (osmium.InvalidLocationError, RuntimeError):
            nodes = [(n.lon, n.lat) if n.location.valid() else n.ref for n in way.nodes]
            unplaced.append((_wanted(way.tags), nodes))
        else:
            yield way.tags, array("d", bytes.fromhex(wkb)[_WKB_HEADER:])
    # osmium's index leaves out the negative ids that an editor gives to new nodes.
    new = {ref for _, nodes in unplaced for ref in nodes if isinstance(ref, int) and ref < 0}
    every = objects(osmium.osm.NODE) if new else ()
    places = {n.id: (n.lon, n.lat) for n in every if n.id in new and n.location.valid()}
    for tags, nodes in unplaced:
        points = (places.get(n, (nan, nan)) if isinstance(n, int) else n for n in nodes)
        yield tags, list(chain.from_iterable(points))


class _Elements:
    """The nodes and ways of a text file, kept until all are known."""

    def __init__(self, keys: Collection[str]) -> None:
        self.keys = set(keys)
        # Arrays, since a file may have millions of nodes.
        self.ids, self.xy, self.refs = array("q"), array("d"), array("q")
        self.ways: list[tuple[Tags, int]] = []
        self.barriers: list[Barrier] = []

    def add_node(self, node: Mapping[str, Any], tags: Tags) -> None:
        if "lon" in node:
            point = float(node["lon"]), float(node["lat"])
            self.ids.append(int(node["id"]))
            self.xy.extend(point)
            if "barrier" in tags:
                self.barriers.append((tags, point))

    def add_way(self, nodes: list[Mapping[str, Any]], tags: Tags) -> None:
        if self.keys.isdisjoint(tags):
            return
        for node in nodes:
            # Overpass's `out geom` puts the coordinates in the way, and may give them no id.
            ref = int(node["ref"]) if "ref" in node else 2**62 + len(self.refs)
            if "lon" in node:
                self.add_node({**node, "id": ref}, {})
            self.refs.append(ref)
        self.ways.append((tags, len(nodes)))

    def placed(self) -> Iterator[Way]:
        ids, first = np.unique(np.asarray(self.ids), return_index=True)
        xy = np.vstack([np.reshape(self.xy, (-1, 2))[first], [nan, nan]])
        rows, start = np.searchsorted(ids, self.refs), 0
        flat = xy[np.where(np.append(ids, 0)[rows] == self.refs, rows, -1)].ravel()
        for tags, count in self.ways:
            yield tags, flat[start : (start := start + 2 * count)].tolist()


def _text_ways(found: Found, keys: Collection[str], barriers: list[Barrier]) -> Iterator[Way]:
    elements = _Elements(keys)
    remark = (_parse_json if _is_json(found.file) else _parse_xml)(found.file, elements)
    if "error" in remark:
        raise InputError(
            f"{found.file.name} is incomplete: Overpass says {remark.strip()[:200]!r}. "
            "Ask again, with a longer timeout or a smaller area."
        )
    barriers += elements.barriers
    return elements.placed()


def _parse_json(file: File, elements: _Elements) -> str:
    """Returns the server's remark."""
    reply = json.loads(file.read())
    for each in reply["elements"]:
        kind, tags = each["type"], {k: str(v) for k, v in dict(each.get("tags") or {}).items()}
        if kind == "node":
            elements.add_node(each, tags)
        elif kind == "way":
            nodes = [point or {} for point in each.get("geometry", ())]
            nodes = nodes or [{"ref": ref} for ref in each.get("nodes", ())]
            elements.add_way(nodes, tags)
    return str(reply.get("remark", ""))


def _parse_xml(file: File, elements: _Elements) -> str:
    """Returns the server's remark. osmium's own parser keeps ways that an editor has deleted."""
    parser = expat.ParserCreate()
    remark: list[str] = []
    kind, own, nodes, tags = "", dict[str, str](), list[Mapping[str, Any]](), dict[str, str]()

    def start(element: str, attributes: dict[str, str]) -> None:
        nonlocal kind, own, nodes, tags
        if element == "nd":
            nodes.append(attributes)
        elif element == "tag":
            if (key := attributes["k"]) in TAGS:
                tags[key] = attributes.get("v", "")
        elif element in ("node", "way", "relation", "end"):
            if own.get("action") != "delete" and own.get("visible") != "false":
                if kind == "node":
                    elements.add_node(own, tags)
                elif kind == "way":
                    elements.add_way(nodes, tags)
            kind, own, nodes, tags = element, attributes, [], {}
        elif element == "remark":
            parser.CharacterDataHandler = remark.append

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{file.name} declares XML entities. Save it again from an OSM tool.")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    with file.open() as stream:
        parser.ParseFile(stream)
    start("end", {})
    return "".join(remark)
