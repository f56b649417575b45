"""Graph files in and out, against NetworkX and libpysal, and damaged at random."""

import json
import subprocess
import sys

import gerrychain
import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from libpysal.graph import read_gal

from districting import read
from districting.errors import InputError
from districting.files.graphs import read_graph, read_weights
from districting.territory.columns import numbers
from tests.territory.made import borders, edges, grid_edges, layer, said, squares, written

FORMS = st.sampled_from(["json", "graph", "gal", "gwt"])
GRAPHS = st.builds(
    nx.gnp_random_graph, st.integers(3, 9), st.just(0.4), st.integers(0, 999)
).filter(lambda graph: graph.edges)


def text_of(graph, form, count=None):
    """A directed graph gives an asymmetric file."""
    count = count or len(graph)
    if form == "json":
        data = nx.adjacency_data(graph) | {"nodes": [{"id": node} for node in range(count)]}
        return json.dumps(data, indent=1)
    near = [[str(other + 1) for other in graph[node]] for node in graph]
    if form == "graph":
        lines = [f"{count} {graph.to_undirected().size()}", *map(" ".join, near)]
    elif form == "gal":
        lines = [f"{count}", *(f"{n + 1} {len(o)}\n{' '.join(o)}" for n, o in enumerate(near))]
    else:
        lines = [f"{count}", *(f"{n + 1} {o} 1" for n, others in enumerate(near) for o in others)]
    return "\n".join(lines) + "\n"


@pytest.fixture(scope="module")
def parsed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphs")

    def parse(text, form):
        path = written(folder / f"g.{form}", text)
        if form in ("json", "graph"):
            return set(map(tuple, read_graph(path, None).edges.tolist()))
        graph = read_weights(path, None)
        return {tuple(sorted(int(n) - 1 for n in graph.nodes["id"][edge])) for edge in graph.edges}

    return parse


@given(graph=GRAPHS, form=FORMS)
def test_a_sound_file_gives_its_graph(parsed, graph, form):
    assert parsed(text_of(graph, form), form) == set(graph.edges)


@given(graph=GRAPHS, form=FORMS, random=st.randoms())
def test_an_asymmetric_file_is_refused_with_the_line(parsed, graph, form, random):
    arcs = graph.to_directed()
    lost, kept = random.choice(list(arcs.edges))
    arcs.remove_edge(lost, kept)
    line = kept + 2 if form == "graph" else r"\d+"
    with pytest.raises(InputError, match=f"line {line}: the graph is asymmetric"):
        parsed(text_of(arcs, form), form)


@given(graph=GRAPHS, form=FORMS, share=st.floats(0, 1))
def test_a_truncated_file_is_refused_with_the_line(parsed, graph, form, share):
    text = text_of(graph, form)
    cut = text[: max(1, int(share * (len(text.rstrip()) - 1)))]
    # GWT states no number of links, so a cut between its lines may leave a sound file.
    assume(form != "gwt" or ("\n" in cut.strip() and len(cut.splitlines()[-1].split()) < 3))
    with pytest.raises(InputError, match=r"line \d+"):
        parsed(cut, form)


@given(graph=GRAPHS, form=st.sampled_from(["json", "graph", "gal"]), error=st.sampled_from([-2, 2]))
def test_a_miscounted_file_is_refused_with_the_line(parsed, graph, form, error):
    graph = nx.compose(graph, nx.path_graph(len(graph)))
    with pytest.raises(InputError, match=r"line \d+"):
        parsed(text_of(graph, form, len(graph) + error), form)


@settings(max_examples=300)
@given(
    graph=GRAPHS,
    form=FORMS,
    random=st.randoms(),
    junk=st.sampled_from(["", "-1", "9" * 30, "1.5", "é", "²", "\n", "null", "[]", "{}", '"x"']),
)
def test_any_damage_gives_a_graph_or_a_message(parsed, graph, form, random, junk):
    words = text_of(graph, form).split(" ")
    words[random.choice([at for at, word in enumerate(words) if word])] = junk
    try:
        found = parsed(" ".join(words), form)
    except InputError as error:
        assert f"g.{form}" in str(error)
    else:
        assert all(one < other for one, other in found)


def test_the_line_of_a_json_fault_is_that_of_its_list(parsed):
    text = '{"nodes": [{"id": 0}, {"id": 1}],\n"adjacency": [\n[],\n[{"id": 0}]]}'
    with pytest.raises(InputError, match=r"line 4: .*1 lists 0"):
        parsed(text, "json")


def test_metis_with_comments_weights_and_an_isolated_vertex(tmp_path):
    text = "% four towns\r\n4 2 011 2\r\n5 1 2 7\r\n6 1 1 7 3 9\r\n% third\r\n7 1 2 9\r\n8 1\r\n"
    territory = read(written(tmp_path / "g.graph", text))
    assert edges(territory) == {(0, 1), (1, 2)}
    assert territory.edge_weight.tolist() == [7, 9]
    assert numbers(territory, "weight").tolist() == [5, 6, 7, 8]
    assert "Apart: 3" in said(territory)
    with pytest.raises(InputError, match="line 2: 3 edges are declared, but 2"):
        read(written(tmp_path / "g.graph", text.replace("4 2 011", "4 3 011")))


@pytest.mark.parametrize("form", [nx.adjacency_data, nx.node_link_data])
def test_networkx_graphs_with_any_node_names(tmp_path, form):
    graph = nx.grid_2d_graph(3, 3)
    for node, fields in graph.nodes.items():
        fields.update(lon=node[1] / 100, lat=node[0] / 100)
    territory = read(written(tmp_path / "g.json", json.dumps(form(graph))))
    assert edges(territory) == grid_edges(3)
    assert territory.xy[1, 0] - territory.xy[0, 0] == pytest.approx(1113, rel=0.002)


def test_gerrychain_graphs_keep_their_measures(tmp_path):
    gerrychain.Graph.from_geodataframe(layer(squares(3))).to_json(tmp_path / "g.json")
    territory = read(tmp_path / "g.json", id="code")
    assert borders(territory) == dict.fromkeys(grid_edges(3), 1000)
    assert territory.perimeter.tolist() == [4000] * 9
    assert territory.outer.sum() == 8


@pytest.fixture
def source(tmp_path):
    names = [f'Ward "{row}" é' for row in range(9)]
    given = layer(squares(3), name=names, area=range(9), id=range(1, 10), gap=[None, 0.5, 1] * 3)
    given.to_file(tmp_path / "units.gpkg")
    return tmp_path / "units.gpkg"


def test_json_out_reads_back_here_and_in_networkx(cli, source, tmp_path):
    assert cli("graph", source, "--id", "code", "--out", tmp_path / "g.json").status == 0
    original, back = read(source, id="code"), read(tmp_path / "g.json", id="code")
    assert borders(back) == borders(original)
    for field in ("ids", "xy", "area", "perimeter", "outer"):
        assert (getattr(back, field) == getattr(original, field)).all()
    graph = nx.adjacency_graph(json.loads((tmp_path / "g.json").read_text()))
    assert list(graph) == original.ids.tolist()
    assert graph.edges["000", "001"]["shared_perim"] == 1000
    assert (graph.nodes["002"]["area"], graph.nodes["002"]["area_"]) == (1e6, 2)
    assert gerrychain.Graph.from_json(str(tmp_path / "g.json")).number_of_edges() == 12


@pytest.mark.parametrize("id", [[], ["--id", "code"], ["--id", "name"]])
def test_gal_out_reads_back_here_and_in_libpysal(cli, source, tmp_path, id):
    cli("graph", source, *id, "--contiguity", "queen", "--out", tmp_path / "g.gal")
    assert read_gal(tmp_path / "g.gal").n_edges == 40
    back = read(source, weights=tmp_path / "g.gal")
    assert edges(back) == edges(read(source, contiguity="queen"))


def test_metis_out_is_unchanged_by_a_round_trip(cli, source, tmp_path):
    cli("graph", source, "--out", tmp_path / "g.graph")
    assert (tmp_path / "g.graph").read_text().startswith("9 12\n2 4\n1 3 5\n")
    weighted = written(tmp_path / "w.graph", "3 1 001\n3 7\n\n1 7\n")
    cli("graph", weighted, "--out", tmp_path / "again.graph")
    assert (tmp_path / "again.graph").read_text() == weighted.read_text()


def test_graph_refuses_a_wrong_suffix_and_its_own_input(cli, source, tmp_path):
    assert ".json, .gal or .graph" in cli("graph", source, "--out", tmp_path / "g.txt").err
    cli("graph", source, "--out", tmp_path / "g.json")
    assert "is an input" in cli("graph", tmp_path / "g.json", "--out", tmp_path / "g.json").err


def test_a_graph_file_is_read_without_the_slow_imports(tmp_path):
    nodes = [{"id": row, "x": row, "y": 0} for row in range(2)]
    path = written(tmp_path / "g.json", json.dumps({"nodes": nodes, "adjacency": [[], []]}))
    script = (
        "import sys; from districting import read; "
        "print(len(read(sys.argv[1]).bridges), {'geopandas', 'libpysal'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path]).strip() == b"1 set()"
