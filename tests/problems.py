"""Small problems built straight from arrays."""

import numpy as np

from districting.model.problem import Load, Problem
from districting.scores.registry import OBJECTIVES


def graph_problem(units, edges, zones, *, loads=None, tolerance=0.05, objectives=None, **rest):
    pairs = np.unique(np.sort(np.array(edges, dtype=np.int32).reshape(-1, 2), axis=1), axis=0)
    values = np.ones(units) if loads is None else np.asarray(loads, dtype=float)
    return Problem(
        ids=np.array([str(unit) for unit in range(units)], dtype=object),
        edges=pairs,
        loads=(Load("load", values, tolerance),),
        zone_counts=(zones,) if isinstance(zones, int) else tuple(zones),
        objectives=tuple(OBJECTIVES[name] for name in objectives or ["cut-edges"]),
        reports=tuple(OBJECTIVES.values()),
        **rest,
    )


def grid_problem(rows, columns, zones, **rest):
    """Unit squares, row by row."""
    cell = np.arange(rows * columns).reshape(rows, columns)
    across = np.column_stack([cell[:, :-1].ravel(), cell[:, 1:].ravel()])
    down = np.column_stack([cell[:-1].ravel(), cell[1:].ravel()])
    edges = np.vstack([across, down])
    y, x = np.divmod(cell.ravel(), columns)
    shape = {
        "xy": np.column_stack([x, y]).astype(float),
        "area": np.ones(cell.size),
        "perimeter": np.full(cell.size, 4.0),
        "border": np.ones(len(edges)),
        "edge_weight": np.ones(len(edges)),
        "outer": (x == 0) | (y == 0) | (x == columns - 1) | (y == rows - 1),
    }
    return graph_problem(cell.size, edges, zones, **(shape | rest))
