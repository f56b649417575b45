"""Where each term's data lies in the arrays that kernels take."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from districting.arrays import Floats, Ints
from districting.kernels import terms as table
from districting.kernels.calls import compiled
from districting.kernels.floating import floating_units
from districting.kernels.level import AREAS, COUNT
from districting.model.problem import Problem
from districting.model.terms import CutSum, Divided, Extent, LocalTerm, Pieces, UnitSum, ZoneSum


def matrix(columns: Sequence[np.ndarray], dtype: type = np.float64) -> np.ndarray:
    """Kernels are compiled for writable C arrays; anything else would compile them again."""
    return np.array(np.column_stack(columns), dtype=dtype, order="C")


def _or_zeros(values: np.ndarray | None, rows: int) -> np.ndarray:
    return np.broadcast_to(0.0, rows) if values is None else values


class Layout:
    """The columns of a `Level`, by unit and by edge, and the table that finds each term's."""

    def __init__(
        self,
        problem: Problem,
        terms: Sequence[LocalTerm],
        shares: Sequence[tuple[Floats, Floats]] = (),
    ) -> None:
        units, edges = len(problem), len(problem.edges)
        self.terms = terms
        self.rows = np.zeros((len(terms), table.WITH_PERIMETER + 1), dtype=np.int64)
        self.node_weights = [
            np.broadcast_to(1.0, units),
            *(_or_zeros(c, units) for c in (problem.perimeter, problem.outer)),
        ]
        self.node_weights += [load.values for load in problem.loads]
        self.edge_weights = [np.broadcast_to(1.0, edges), _or_zeros(problem.border, edges)]
        self.labels = [_or_zeros(problem.locks.rule if problem.locks else None, units)]
        self.labels.append(floating_units(problem))
        self.box = np.empty((units, 0))
        # The units in each area, of all kinds.
        self.area_sizes = np.empty(0, dtype=np.int64)
        self._functions: list[Any] = []

        if problem.never_split and problem.groups is not None:
            self._add_areas(problem.groups)
        for row, pieces in self._each(Pieces, table.PIECES) + self._each(Divided, table.DIVIDED):
            row[table.FIRST] = self._add_areas(pieces.areas)
        self.area_kinds = len(self.labels) - AREAS
        for row, zone_sum in self._each(ZoneSum, table.ZONE_SUM):
            self._add_function(row, zone_sum)
            row[table.WITH_PERIMETER] = zone_sum.perimeter
        # The part and the whole of each share follow, pair by pair.
        self.first_share = len(self.node_weights)
        self.node_weights += [column for pair in shares for column in pair]
        self.summed = len(self.node_weights)
        for row, unit_sum in self._each(UnitSum, table.UNIT_SUM):
            self._add_function(row, unit_sum)
            if unit_sum.labels is not None:
                row[table.LABEL] = len(self.labels)
                self.labels.append(unit_sum.labels)
        for row, cut_sum in self._each(CutSum, table.CUT_SUM):
            row[table.FIRST] = COUNT if cut_sum.costs is None else len(self.edge_weights)
            self.edge_weights += [] if cut_sum.costs is None else [cut_sum.costs]
        for _, extent in self._each(Extent, table.EXTENT):
            assert not self.box.size, "A level holds the points of one extent."
            self.box = np.hstack([extent.points, -extent.points])

    def _each(self, kind: type, code: int) -> list[tuple[Ints, Any]]:
        places = [place for place, term in enumerate(self.terms) if isinstance(term, kind)]
        self.rows[places, table.KIND] = code
        return [(self.rows[place], self.terms[place]) for place in places]

    def _add_areas(self, areas: Ints) -> int:
        self.labels.append(areas + len(self.area_sizes))
        self.area_sizes = np.concatenate([self.area_sizes, np.bincount(areas)])
        return len(self.labels) - AREAS - 1

    def _add_function(self, row: Ints, term: ZoneSum | UnitSum) -> None:
        self._functions.append(compiled(term.function))
        row[table.ADDRESS], row[table.FIRST] = self._functions[-1].address, len(self.node_weights)
        self.node_weights += list(term.columns.T)
        row[table.END] = len(self.node_weights)

    def table_for(self, zones: int) -> tuple[Ints, Floats]:
        """`Rules.terms` and `Rules.constants`."""
        rows, constants = self.rows.copy(), np.zeros((zones, 1))
        for row, term in zip(rows, self.terms, strict=True):
            if isinstance(term, ZoneSum | UnitSum) and term.constants:
                row[table.CONSTANTS] = constants.shape[1]
                constants = matrix([constants, term.constants(zones)])
        return rows, constants
