"""The page's size and speed: python -m benchmarks.page SHARED_DIR [CASE…]

Each page holds 50 plans grown from random seeds, the largest 5. They differ more than a search's,
so they compress worse. The peer is a folium.GeoJson layer of the same units with one plan.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import folium
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import districting
from districting.display.terminal import print_table
from districting.page import plan_map
from districting.results.summary import ProblemSummary
from tests.page.browser import Reader, chromium
from tests.page.made import scored, squares, territory_of

PLANS = 50
# Case: file, id, load, zones, and the areas that are kept together.
CASES = {
    "denver": ("territories/DenverCo_blocks.zip", "GEOID20", "TOTPOP20", 11, []),
    "france": ("territories/fr_communes_2018.gpkg", "code", "pop", 13, []),
    "connecticut": ("blocks/CT_blocks.zip", "GEOID", "TOTPOP", 36, ["COUNTY", "PRECINCT"]),
    "generated": (None, "id", "people", 38, ["precinct"]),
}
# From a click on each plan in turn, none seen before, until the next frame has been drawn.
SWITCH = """async (selector) => {
    const seconds = [];
    for (const button of [...document.querySelectorAll(selector)].slice(1, 21)) {
        const began = performance.now();
        button.click();
        await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
        seconds.push((performance.now() - began) / 1000);
    }
    return seconds;
}"""
# From each press, move or release of the pointer in a stroke until the next frame has been drawn.
WATCH = """() => {
    window.strokes = [];
    for (const type of ["pointerdown", "pointermove", "pointerup"]) {
        addEventListener(type, async ({ buttons }) => {
            const began = performance.now();
            await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
            if (buttons || type === "pointerup") strokes.push((performance.now() - began) / 1000);
        }, true);
    }
}"""


def generated():
    """700,000 quadrilaterals of 100 m, in precincts of 100."""

    def bend(xy):
        return xy[0] + (xy - xy[0]) / 10 + 25 * np.sin(xy[:, ::-1] / 370)

    y, x = np.divmod(np.arange(700_000), 1000)
    return territory_of(
        shapely.transform(squares(1000, 700), bend), precinct=x // 10 + y // 10 * 100
    )


def grown_plans(territory, zones, areas):
    """With `areas`, each follows its first unit."""
    shape = (len(territory),) * 2
    graph = coo_array((np.ones(len(territory.edges)), tuple(territory.edges.T)), shape).tocsr()
    random, plans = np.random.default_rng(0), {}
    for number in range(PLANS if len(territory) < 100_000 else 5):
        seeds = random.choice(len(territory), zones, replace=False)
        nearest = dijkstra(graph, False, seeds, return_predecessors=True, min_only=True)[2]
        if areas is not None:
            _, first, area = np.unique(areas, return_index=True, return_inverse=True)
            nearest = nearest[first][area]
        plans[f"plan_{number + 1}"] = np.unique(nearest, return_inverse=True)[1].astype(np.int32)
    return plans


def saved(make, path):
    began = time.perf_counter()
    make().save(path)
    return [f"{path.stat().st_size / 1e6:.1f}", f"{time.perf_counter() - began:.1f}"]


def stroke_seconds(reader, territory):
    """Twenty short strokes of the brush at random units, scored and drawn. None past the limit."""
    page = reader.page
    if page.locator("#edit").is_disabled():
        return None
    for control in ("#edit", "#kinds :text('Brush')"):
        page.click(control)
    reader.settle()
    page.evaluate(WATCH)
    for spot in np.random.default_rng(0).choice(reader.spots(territory), 20):
        page.mouse.move(*spot)
        for act in (page.mouse.down, partial(page.mouse.move, *(spot + 15)), page.mouse.up):
            act()
            reader.settle()
    return page.evaluate("strokes")


def measure(shared, case, browser, path):
    file, id_column, load, zones, kinds = CASES[case]
    territory = districting.read(shared / file, id=id_column) if file else generated()
    grown = grown_plans(territory, zones, territory.table[kinds[-1]] if kinds else None)
    criteria = {"balance": load, "tolerance": None, "min_size": 0, "keep_together": kinds}
    plans, problem = scored(territory, grown, **criteria)

    def peer():
        units = territory.geometry.to_crs(4326).to_frame().assign(zone=plans["plan_1"].labels)
        return folium.Map(tiles=None).add_child(folium.GeoJson(units))

    def ours():
        objectives, marks = [goal.name for goal in problem.objectives], ProblemSummary.of(problem)
        return plan_map(territory, list(plans.values()), objectives=objectives, marks=marks)

    theirs = saved(peer, path) if file else ["", ""]
    row = [case, f"{len(territory):,}", *saved(ours, path)]
    reader, began = Reader(browser), time.perf_counter()
    reader.open(path)
    row += [f"{time.perf_counter() - began:.1f}", len(reader.texts("#plans .name"))]
    timings = [reader.page.evaluate(SWITCH, f"#plans .{part}") for part in ("name", "versus")]
    reader.page.click("#compare")
    for seconds in [*timings, stroke_seconds(reader, territory)]:
        row.append(f"{np.median(seconds):.2f} / {max(seconds):.2f}" if seconds else "")
    assert not reader.errors and not reader.requests
    reader.context.close()
    return row + theirs


def main(shared, *cases):
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder, path = Path(shared), Path(scratch, "map.html")
        rows = [measure(folder, case, browser, path) for case in cases or CASES]
    header = ["case", "units", "MB", "build s", "open s", "plans", "switch s", "compare s"]
    print_table([*header, "stroke s", "peer MB", "peer build s"], rows)
    print("Switch, compare and stroke: median / worst.")


if __name__ == "__main__":
    main(*sys.argv[1:])
