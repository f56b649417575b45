"""Which files are graphs, and the reader for each."""

import re
from pathlib import Path

import pandas as pd

from districting.errors import InputError
from districting.files import limits
from districting.files.graphs.metis import read_metis
from districting.files.graphs.neighbours import Neighbours, neighbours_in
from districting.files.graphs.networkx import read_networkx
from districting.files.graphs.text import GraphFile, GraphText, undirected
from districting.files.graphs.weights import weights_of
from districting.files.layers.reading import layers_among
from districting.files.sources.archives import Wanted, opened
from districting.files.sources.file import File
from districting.files.sources.formats import Format, format_of
from districting.naming import option

METIS_SUFFIXES = (".graph", ".metis")
_WEIGHTS_SUFFIXES = (".gal", ".gwt")
# The key, in the nodes' `attrs`, of the column that names them, where a file has nothing else.
KEY = "key"


def _graphs_among(files: list[File]) -> list[File]:
    return [
        file
        for file in files
        if file.suffix in (*METIS_SUFFIXES, *_WEIGHTS_SUFFIXES)
        or (file.suffix == ".json" and _is_graph(file))
    ]


def _is_graph(file: File) -> bool:
    kind = format_of(file)
    if kind is Format.JSON:
        return neighbours_in(file, None) is not None
    return kind is Format.JSON_GRAPH or (kind is Format.TEXT and file.suffix in METIS_SUFFIXES)


_GRAPH = Wanted("graph", _graphs_among)


def is_graph_file(path: Path) -> bool:
    """An archive is one only if it holds a graph and no layer."""

    def among(files: list[File]) -> list[File]:
        return layers_among(files)[:1] or _graphs_among(files)

    try:
        with opened(path, Wanted("graph", among)) as found:
            file, is_graph = found.file, _is_graph(found.file)
    except InputError:
        # The reader of layers says what is wrong, and may be told which member to take.
        return False
    if file.suffix in _WEIGHTS_SUFFIXES:
        raise InputError(
            f"{file.name} has only neighbours. Give it as {option('weights')}, with its layer."
        )
    return is_graph


def read_graph(path: Path, encoding: str | None) -> GraphFile:
    with opened(path, _GRAPH) as found:
        file, kind = found.file, format_of(found.file)
        text = GraphText(file, encoding)
        if kind is Format.JSON and (listed := neighbours_in(file, encoding)) is not None:
            return _of_neighbours(text, listed)
    is_metis = kind is Format.TEXT and file.suffix in METIS_SUFFIXES
    return read_metis(text) if is_metis else read_networkx(text)


def read_neighbour_list(path: Path, encoding: str | None) -> dict[str, list[str]] | None:
    """Each id's neighbours, without the mark for the outside; None for any other content."""
    with opened(path, _GRAPH) as found:
        listed = neighbours_in(found.file, encoding)
    return None if listed is None else listed.of


def _of_neighbours(text: GraphText, listed: Neighbours) -> GraphFile:
    names = list(listed.of)
    limits.check_units(len(names), text.name)
    row_of = {name: row for row, name in enumerate(names)}

    def line_of(name: str) -> int:
        key = re.search(rf'"{re.escape(name)}"\s*:', text.text)
        return text.text.count("\n", 0, key.start() if key else 0) + 1

    arcs = []
    for name, others in listed.of.items():
        for other in others:
            if other not in row_of:
                text.refuse(line_of(name), f"the neighbour {other} has no entry of its own")
            arcs.append((row_of[name], row_of[other]))
    edges, _ = undirected(text, arcs, {}, names, lambda arc: line_of(names[arcs[arc][0]]))
    nodes = pd.DataFrame({"id": names})
    if listed.outer:
        nodes["boundary_node"] = nodes["id"].isin(listed.outer)
    nodes.attrs[KEY] = "id"
    return GraphFile(nodes, edges, notes=text.notes)


def read_weights(path: Path, encoding: str | None) -> GraphFile:
    """A GAL or GWT file. Nodes have an `id`, and `about` may name the layer's id column."""
    with opened(path, _GRAPH) as found:
        if found.file.suffix not in _WEIGHTS_SUFFIXES:
            raise InputError(
                f"{option('weights')} takes a .gal, a .gwt or a neighbour list, not {path.name}."
            )
        text, is_gal = GraphText(found.file, encoding), found.file.suffix == ".gal"
    return weights_of(text, is_gal=is_gal)
