"""Small generated layers and files."""

import geopandas as gpd
import numpy as np
import openpyxl
import shapely

UTM = 32615
# On the zone's central meridian, in Iowa.
ORIGIN = np.array([500_000.0, 4_600_000.0])


def layer(shapes, crs=UTM, origin=ORIGIN, **columns):
    placed = shapely.transform(np.array(shapes, dtype=object), lambda xy: xy + origin)
    ids = {"code": [f"{row:03}" for row in range(len(placed))]}
    return gpd.GeoDataFrame(ids | columns, geometry=placed, crs=crs)


def squares(side=6, size=1000.0, grow=0.0):
    """Row by row."""
    y, x = np.divmod(np.arange(side * side), side)
    return list(
        shapely.box(x * size - grow, y * size - grow, (x + 1) * size + grow, (y + 1) * size + grow)
    )


def grid_edges(side=6):
    cell = np.arange(side * side).reshape(side, side)
    across = zip(cell[:, :-1].flat, cell[:, 1:].flat, strict=True)
    return {*across, *zip(cell[:-1].flat, cell[1:].flat, strict=True)}


def edges(territory):
    return set(map(tuple, territory.edges.tolist()))


def borders(territory):
    return dict(zip(map(tuple, territory.edges.tolist()), territory.border, strict=True))


def noted(territory, kind):
    """The units of the one note of this kind."""
    (note,) = (note for note in territory.notes if note.kind == kind)
    return note.units


def said(territory):
    return " ".join(note.message for note in territory.notes)


def written(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(path, merged=(), **sheets):
    """`merged` are ranges of the first sheet."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.remove(book.worksheets[0])
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path
