"""Checkpoints that the release 1b0b7e9 wrote. Never regenerate them."""

import json
import shutil
from pathlib import Path

import networkx as nx
import pytest

import districting

CASES = {
    "plain": {"zones": 3},
    "within": {"zones": 3, "within": "band"},
    "kinds": {"zones": 2, "keep_together": ["band", "side"]},
}


def territory(folder):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 4))
    for node, fields in graph.nodes.items():
        row, column = divmod(node, 4)
        fields |= {"x": column, "y": row, "band": ["10", "9", "2"][row // 2], "side": column // 2}
    (path := folder / "grid.json").write_text(json.dumps(nx.adjacency_data(graph)))
    return districting.read(path)


@pytest.mark.parametrize("case", CASES)
def test_it_resumes(tmp_path, case):
    path = shutil.copy(Path(__file__).parent / "older_checkpoints" / f"{case}.npz", tmp_path)
    options = CASES[case] | {"checkpoint": path, "resume": True, "generations": 2}
    with pytest.raises(districting.InputError, match="have changed"):
        districting.partition(territory(tmp_path), **options, tolerance="30%")
    result = districting.partition(territory(tmp_path), **options)
    assert result.record.generations == 2 and not any("anew" in n for n in result.record.warnings)
